// Number the plan after the earlier ones, and make it the only current one.
OPTIONAL MATCH (earlier:RecoveryPlan {network: $network})
FOREACH (_ IN CASE WHEN earlier.current THEN [1] ELSE [] END | SET earlier.current = false)
WITH toString(coalesce(max(toIntegerOrNull(earlier.id)), 0) + 1) AS id
CREATE (plan:RecoveryPlan {network: $network, id: id, name: 'Plan ' + id})
SET plan += $properties, plan.current = true, plan.created = datetime.realtime()
RETURN properties(plan) AS plan
