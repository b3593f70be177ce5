// Keep the network that a plan was made for, and drop the oldest beyond $most bytes in all.
MATCH (n:RssNetwork {network: $network})
MERGE (basis:RssPlanBasis {network: $network, fingerprint: $fingerprint})
ON CREATE SET basis.data = $data, basis.bytes = $bytes
SET basis.revision = n.revision
WITH COLLECT { MATCH (b:RssPlanBasis {network: $network}) RETURN b ORDER BY b.revision DESC } AS kept
WITH kept, reduce(sums = [0], b IN kept | sums + (last(sums) + b.bytes)) AS sums
FOREACH (b IN [i IN range(0, size(kept) - 1) WHERE sums[i + 1] > $most | kept[i]] | DELETE b)
