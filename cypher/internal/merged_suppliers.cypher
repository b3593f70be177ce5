// Each merged supplier, with the one that it went into and what the merge changed; oldest first.
MATCH (other:MergedSupplier {network: $network})-[merge:MERGED_INTO]->(keep)
RETURN other.id AS id, coalesce(toStringOrNull(other.name), other.id) AS name, keep.id AS into,
       properties(merge) AS merge, coalesce(toStringOrNull(keep.name), keep.id) AS into_name,
       keep:Supplier AS into_is_in_network
ORDER BY merge.revision, merge.place
