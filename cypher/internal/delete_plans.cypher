// Only plans that rss stored have a token.
MATCH (plan:RecoveryPlan {network: $network}) WHERE plan.token IS NOT NULL
DETACH DELETE plan
