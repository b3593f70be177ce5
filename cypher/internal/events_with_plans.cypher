// The named events of a network, or their combinations, for which rss has stored a plan.
MATCH (plan:RecoveryPlan {network: $network}) WHERE plan.token IS NOT NULL
RETURN collect(DISTINCT plan.event) AS events
