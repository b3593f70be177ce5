// A product arrives with its edges, so a load cut short leaves no false orphan.
// Each supplier of the batch is looked up once; the rows point into that list.
// An edge is such a position, or a list of that and its values.
WITH COLLECT {
  UNWIND $suppliers AS id
  OPTIONAL MATCH (s:Supplier {network: $network, id: id})
  RETURN s
} AS suppliers
UNWIND $rows AS row
MATCH (m:Manufacturer {network: $network, id: row[0]})
CREATE (p:Product {network: $network, id: row[1], name: row[2]<<values>>})-[:REQUIRED_BY]->(m)
WITH p, row, suppliers
UNWIND row[3] AS edge
WITH p, edge, suppliers[<<position>>] AS s
CREATE (s)-[:SUPPLIES<<edge_values>>]->(p)
