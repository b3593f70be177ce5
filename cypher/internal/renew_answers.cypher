// Note what the new plan's answers will be, and delete those of the earlier plans of its event.
MATCH (plan:RecoveryPlan {network: $network, id: $id})
SET plan += $properties
WITH plan
MATCH (earlier:RecoveryPlan {network: $network})
WHERE earlier <> plan AND coalesce(earlier.event, '') = coalesce($event, '')
MATCH (earlier)-[answer:FORECASTS|SHORT_OF]->()
DELETE answer
