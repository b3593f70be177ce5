// The nodes that rss has made for a network, beside its record. Only its own plans have a token.
MATCH (n:RecoveryPlan|RssDisruption|RssEvent|RssPlanBasis|RssHistory)
WHERE n.network = $network AND (n.token IS NOT NULL OR NOT n:RecoveryPlan)
RETURN labels(n) AS labels, properties(n) AS properties
