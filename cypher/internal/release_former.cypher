// What users still point to outlives its network, and no later load of that name takes it back.
MATCH (n:FormerSupplier|FormerProduct|FormerManufacturer|FormerRssItem) WHERE n.network = $network
REMOVE n.network
