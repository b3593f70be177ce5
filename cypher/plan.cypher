// Picture: the current plan, its first 90 suppliers, and products that each restores.
MATCH (plan:RecoveryPlan {network: $network, current: true})
OPTIONAL MATCH (plan)-[pick:RECOVERS WHERE pick.rank <= 90]->(s)
RETURN plan, pick, s AS supplier, COLLECT {
  MATCH r = (s)-[:SUPPLIES]->(p)-[:REQUIRED_BY]->()
  WHERE all(o IN [(p)<-[:SUPPLIES]-(x) | x.disrupted] WHERE toBooleanOrNull(o))
  RETURN r
  // Browser draws 300 nodes. The picks share what is left, at two nodes a product.
}[..1 + 60 / (1 + size(plan.suppliers))] AS restores
ORDER BY pick.rank
