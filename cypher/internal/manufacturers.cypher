// Manufacturers by id and name, with the suppliers that each sells as.
MATCH (m:Manufacturer) WHERE <<manufacturer_scope>>
RETURN <<manufacturer_id>> AS id, <<manufacturer_name>> AS name,
       [(m)-[:SELLS_AS {by_name: true}]->(s:Supplier) WHERE s.id IS NOT NULL | s.id] AS sells_as
