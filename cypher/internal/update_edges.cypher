// Each row is a supplier's id, a product's id, and properties for the supply edge between them.
UNWIND $rows AS row
MATCH (p:Product {network: $network, id: row[1]})
// From the product, which has few edges; a supplier may have thousands.
FOREACH (edge IN [(p)<-[r:SUPPLIES]-(s) WHERE s.id = row[0] AND s.network = $network | r] |
  SET edge += row[2])
