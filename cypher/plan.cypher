// Picture: the current plan, its first 90 suppliers, and products that each restores.
MATCH (plan:RecoveryPlan {network: $network, current: true}) WHERE plan.event IS NULL
OPTIONAL MATCH (plan)-[pick:RECOVERS WHERE pick.rank <= 90]->(s)
RETURN plan, pick, s AS supplier, CASE
WHEN plan.event IS NULL AND NOT EXISTS { (:RssNetwork {network: $network, mapped: true}) } THEN COLLECT {
  MATCH r = (s)-[:SUPPLIES]->(p)-[:REQUIRED_BY]->()
  WHERE all(o IN [(p)<-[:SUPPLIES]-(x) | x.disrupted] WHERE toBooleanOrNull(o))
  RETURN r
} ELSE COLLECT {
  // With other labels or a named event, the plan's own links say what is missing.
  MATCH (plan)-[short:SHORT_OF]->(part) WHERE plan.suppliers[pick.rank - 1] IN short.suppliers
  WITH part ORDER BY short.rank LIMIT 31
  MATCH r = ANY SHORTEST (s)-[:!(RECOVERS|FORECASTS|SHORT_OF|STOPS)]-{1,4}(part)
  RETURN r
  // Browser draws 300 nodes. The picks share what is left, at two nodes a product.
} END[..1 + 60 / (1 + size(plan.suppliers))] AS restores
ORDER BY pick.rank
