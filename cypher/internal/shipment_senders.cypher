// The suppliers that have sent any of the network's shipments.
MATCH (i:RssItem {network: $network}) WHERE i.id IS NOT NULL
MATCH (s:Supplier)-[:SHIPPED]->(i)
RETURN collect(DISTINCT elementId(s)) AS suppliers
