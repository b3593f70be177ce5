// Picture: the last nine plans, each with its first 30 suppliers.
MATCH (plan:RecoveryPlan {network: $network})
WITH plan ORDER BY plan.created DESC LIMIT 9
RETURN plan, plan.objective_after AS objective, COLLECT {
  MATCH picked = (plan)-[pick:RECOVERS]->() WHERE pick.rank <= 30
  RETURN picked ORDER BY pick.rank
} AS picks
