// Number the plan after the earlier ones, and make it the only current one of its event.
OPTIONAL MATCH (earlier:RecoveryPlan {network: $network})
WITH earlier, coalesce(earlier.event, '') = coalesce($event, '') AS is_same_event
FOREACH (_ IN CASE WHEN earlier.current AND is_same_event THEN [1] ELSE [] END |
  SET earlier.current = false)
WITH toString(coalesce(max(toIntegerOrNull(earlier.id)), 0) + 1) AS id
CREATE (plan:RecoveryPlan {network: $network, id: id, name: 'Plan ' + id})
SET plan += $properties, plan.current = true, plan.created = datetime.realtime()
RETURN properties(plan) AS plan
