// Keep the network that a plan was made for, and drop the oldest beyond $most bytes in all.
MATCH (n:RssNetwork {network: $network})
MERGE (past:RssPlanBasis {network: $network, fingerprint: $fingerprint})
ON CREATE SET past.data = $data, past.bytes = $bytes
SET past.revision = n.revision
WITH COLLECT { MATCH (each:RssPlanBasis {network: $network}) RETURN each ORDER BY each.revision DESC } AS kept
WITH kept, reduce(sums = [0], each IN kept | sums + (last(sums) + each.bytes)) AS sums
FOREACH (each IN [i IN range(0, size(kept) - 1) WHERE sums[i + 1] > $most | kept[i]] | DELETE each)
