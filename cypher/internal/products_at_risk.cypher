// Of $products and all that $suppliers supply, those for which no other supplier operates.
// Without $by_flags, a supplier operates whatever its flag says.
UNWIND COLLECT {
  UNWIND $products AS node MATCH (p) WHERE elementId(p) = node RETURN p
} + COLLECT {
  UNWIND keys($suppliers) AS node MATCH (s) WHERE elementId(s) = node
  RETURN [(s)-[:SUPPLIES]->(p) | p]
} AS found
UNWIND found AS p
WITH DISTINCT p
WHERE p:Product AND NOT EXISTS {
  (s:Supplier)-[:SUPPLIES]->(p)
  WHERE NOT ($by_flags AND coalesce(toBooleanOrNull(s.disrupted), false)) AND <<supplier_scope>>
    AND $suppliers[elementId(s)] IS NULL
}
WITH p WHERE any(m IN [(p)-[:REQUIRED_BY]->(owner) | owner] WHERE m:Manufacturer AND <<manufacturer_scope>>)
RETURN collect(elementId(p)) AS products
