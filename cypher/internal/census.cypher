// The census that the last write left.
MATCH (census:RssCensus {network: $network})
RETURN census.data AS data, census.revision AS revision
