// Browser styles select by label only, so two labels follow the event. rss never reads them.
// $down and $orphans hold element ids. A product that nobody requires goes by its own network.
FOREACH (s IN COLLECT {
  MATCH (s:DisruptedSupplier) WHERE $down[elementId(s)] IS NULL
  WITH s SKIP 0 WHERE s:Supplier AND <<supplier_scope>> RETURN s
} | REMOVE s:DisruptedSupplier)
FOREACH (s IN COLLECT {
  UNWIND keys($down) AS node MATCH (s) WHERE elementId(s) = node
  WITH s SKIP 0 WHERE NOT s:DisruptedSupplier AND <<supplier_scope>> RETURN s
} | SET s:DisruptedSupplier)
FOREACH (p IN COLLECT {
  MATCH (p:OrphanedProduct) WHERE $orphans[elementId(p)] IS NULL
  WITH p, [(p)-[:REQUIRED_BY]->(owner) | owner] AS owners
  WHERE any(m IN CASE WHEN owners = [] THEN [p] ELSE owners END WHERE <<manufacturer_scope>>)
  RETURN p
} | REMOVE p:OrphanedProduct)
FOREACH (p IN COLLECT {
  UNWIND keys($orphans) AS node MATCH (p) WHERE elementId(p) = node
  WITH p SKIP 0 WHERE NOT p:OrphanedProduct
    AND any(m IN [(p)-[:REQUIRED_BY]->(owner) | owner] WHERE <<manufacturer_scope>>)
  RETURN p
} | SET p:OrphanedProduct)
