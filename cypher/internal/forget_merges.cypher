// Before a network is deleted: its merged suppliers become former ones, which go with it.
MATCH (s:MergedSupplier {network: $network})
REMOVE s:MergedSupplier
SET s:FormerSupplier
FOREACH (edge IN [(s)-[r:MERGED_INTO|SUPPLIED_BEFORE_MERGE]->() | r] | DELETE edge)
