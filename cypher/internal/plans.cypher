// The plans that rss stored for a network, oldest first; or just the one with $token.
MATCH (plan:RecoveryPlan {network: $network})
WHERE plan.token = coalesce($token, plan.token)
RETURN properties(plan) AS plan
ORDER BY toIntegerOrNull(plan.id)
