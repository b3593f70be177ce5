// How many plans rss has stored for a network, in all its events.
MATCH (plan:RecoveryPlan {network: $network}) WHERE plan.token IS NOT NULL
RETURN count(plan) AS plans
