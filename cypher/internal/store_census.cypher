// A label's first use is a transaction of its own, which would outdate a census. So it happens here.
MATCH (n:RssNetwork {network: $network})
MERGE (census:RssCensus {network: $network})
SET census.data = $data, census.revision = n.revision, census:DisruptedSupplier:OrphanedProduct
REMOVE census:DisruptedSupplier:OrphanedProduct
