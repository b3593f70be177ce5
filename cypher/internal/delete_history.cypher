// The named events, the log, earlier states and counts, and the label of orphans.
// Earlier releases cached their counts in an RssCensus node, which goes too.
FOREACH (p IN COLLECT {
  MATCH (p:OrphanedProduct)
  WITH p, [(p)-[:REQUIRED_BY]->(owner) | owner] AS owners
  WHERE any(m IN CASE WHEN owners = [] THEN [p] ELSE owners END
    WHERE coalesce(m.network, 'default') = $network)
  RETURN p
} | REMOVE p:OrphanedProduct)
WITH $network AS network
MATCH (n:RssDisruption|RssEvent|RssPlanBasis|RssHistory|RssCensus) WHERE n.network = network
DETACH DELETE n
