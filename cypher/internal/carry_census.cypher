// After a write that changed nothing that a census counts.
MATCH (n:RssNetwork {network: $network}), (census:RssCensus {network: $network})
WHERE census.revision = n.revision - 1
SET census.revision = n.revision
