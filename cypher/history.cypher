// Picture: the last nine plans, each with its first 30 suppliers and their teams' days.
MATCH (plan:RecoveryPlan {network: $network}) WHERE plan.event IS NULL
WITH plan ORDER BY plan.created DESC LIMIT 9
RETURN plan, plan.objective_after AS objective, COLLECT {
  MATCH picked = (plan)-[pick:RECOVERS]->() WHERE pick.rank <= 30
  RETURN picked ORDER BY pick.rank
} AS picks, plan.lost_days_after AS lost_days, plan.lost_value_after AS lost_value, COLLECT {
  MATCH (plan)-[pick:RECOVERS]->() WHERE pick.rank <= 30 AND pick.team IS NOT NULL
  RETURN {supplier: plan.supplier_names[pick.rank - 1], team: pick.team, start: pick.start, finish: pick.finish}
  ORDER BY pick.rank
} AS schedule
