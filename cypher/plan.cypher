// Picture: the current plan, its suppliers, and products that each restores.
MATCH (plan:RecoveryPlan {network: $network, current: true})
OPTIONAL MATCH (plan)-[pick:RECOVERS]->(s) WHERE pick.rank <= 90
// Browser draws 300 nodes. The picks share what is left, at two nodes a product.
WITH plan, pick, s, CASE WHEN size(plan.suppliers) > 90 THEN 90 ELSE size(plan.suppliers) END AS picks
RETURN plan, pick, s AS supplier, COLLECT {
  MATCH restored = (s)-[:SUPPLIES]->(p:Product)-[:REQUIRED_BY]->(:Manufacturer)
  WHERE NOT EXISTS {
    (p)<-[:SUPPLIES]-(other:Supplier) WHERE NOT coalesce(toBooleanOrNull(other.disrupted), false)
  }
  RETURN restored
}[..CASE WHEN picks = 0 THEN 0 ELSE (299 - picks) / (2 * picks) END] AS restores
ORDER BY pick.rank
