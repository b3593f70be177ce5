// The plans that rss stored for one event, oldest first; or just the one with $token.
MATCH (plan:RecoveryPlan {network: $network})
WHERE plan.token = coalesce($token, plan.token) AND coalesce(plan.event, '') = coalesce($event, '')
RETURN properties(plan) AS plan
ORDER BY toIntegerOrNull(plan.id)
