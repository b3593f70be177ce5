// The nodes that were set aside, with their labels and ids.
MATCH (n:FormerSupplier|FormerProduct|FormerManufacturer|FormerRssItem) WHERE n.network = $network
RETURN [label IN labels(n) WHERE label STARTS WITH 'Former'][0] AS label,
       toStringOrNull(n.id) AS id, elementId(n) AS node
