// One pass over the supply edges: how many have a capacity share, and the products whose shares fall
// short without the suppliers in $suppliers. A share that cannot be used counts as 0 here, and of two
// edges from one supplier the lower one counts. So the pull meets whatever is in doubt.
MATCH (m:Manufacturer) WHERE <<manufacturer_scope>>
UNWIND COLLECT { MATCH (p:Product)-[:REQUIRED_BY]->(m) RETURN DISTINCT p } AS p
WITH p WHERE EXISTS { ()-[r0:SUPPLIES]->(p) WHERE <<share>> <> $absent OR <<share>> IS NULL }
WITH p, COLLECT {
  MATCH (s:Supplier)-[r0:SUPPLIES]->(p)
  WITH s, coalesce(<<share>>, -1.0) AS share
  WITH s, max(share) <> $absent AS is_given,
       min(CASE WHEN share = $absent THEN 1.0 WHEN 0 <= share <= 1 THEN share ELSE 0.0 END) AS share
  RETURN [toInteger(is_given), CASE WHEN $suppliers[elementId(s)] THEN 0.0 ELSE share END]
} AS sources
RETURN sum(reduce(given = 0, source IN sources | given + source[0])) AS given,
       collect(CASE WHEN reduce(steady = 0.0, source IN sources | steady + source[1]) < $whole
               THEN elementId(p) END) AS products
