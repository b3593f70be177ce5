// One supplier, whether it is in the network, set aside or merged.
MATCH (s:Supplier|FormerSupplier|MergedSupplier) WHERE s.network = $network AND s.id = $id
RETURN elementId(s) AS node, properties(s) AS properties, s:FormerSupplier AS is_former,
       [(m)-[:SELLS_AS]->(s) | m.id] AS manufacturers
