// The log, and the networks that plans were made for.
MATCH (n:RssEvent|RssPlanBasis) WHERE n.network = $network
DETACH DELETE n
