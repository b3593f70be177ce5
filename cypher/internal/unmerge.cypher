// The reverse of merge.cypher. A supply edge that was removed meanwhile does not come back.
MATCH (other)-[merge:MERGED_INTO]->(keep) WHERE elementId(other) = $other
SET keep += $values
REMOVE other:MergedSupplier
FOREACH (_ IN CASE WHEN merge.other_was_former OR keep:FormerSupplier THEN [1] ELSE [] END |
  SET other:FormerSupplier)
FOREACH (_ IN CASE WHEN other:FormerSupplier THEN [] ELSE [1] END | SET other:Supplier)
WITH keep, other, merge, merge.keep_was_former AS was_former, COLLECT {
  MATCH (plan:RecoveryPlan {network: $network})-[pick:RECOVERS]->(keep) WHERE plan.id IN merge.plans
  RETURN {plan: plan, pick: pick}
} AS picks, COLLECT {
  MATCH (other)-[old:SUPPLIED_BEFORE_MERGE]->(p)
  WITH old, p, [(p)<-[own:SUPPLIES]-(s) WHERE s = keep | own] AS owns
  // An edge that only the other one had goes back with the values that it has now.
  RETURN {old: old, product: p, own: head(owns),
          values: properties(CASE WHEN old.rss_moved AND size(owns) = 1 THEN head(owns) ELSE old END)}
} AS edges
FOREACH (row IN picks | FOREACH (plan IN [row.plan] | FOREACH (pick IN [row.pick] |
  CREATE (plan)-[moved:RECOVERS]->(other) SET moved = properties(pick) DELETE pick)))
FOREACH (row IN edges | FOREACH (p IN [row.product] | FOREACH (old IN [row.old] |
  FOREACH (own IN CASE WHEN row.own IS NULL THEN [] ELSE [row.own] END |
    CREATE (other)-[edge:SUPPLIES]->(p)
    SET edge = row.values
    REMOVE edge.rss_moved, edge.rss_raised, edge.rss_share_before, edge.rss_share_after
    // The merges of earlier releases have no rss_share_after. They always took the other's share.
    FOREACH (_ IN CASE
      WHEN old.rss_raised AND own.capacity_share = coalesce(old.rss_share_after, old.capacity_share)
      THEN [1] ELSE [] END | SET own.capacity_share = old.rss_share_before)
    FOREACH (_ IN CASE WHEN old.rss_moved THEN [1] ELSE [] END | DELETE own))
  DELETE old)))
DELETE merge
WITH keep, was_former WHERE was_former AND NOT EXISTS { (keep)-[:SUPPLIES]->() }
REMOVE keep:Supplier:DisruptedSupplier
SET keep:FormerSupplier
FOREACH (link IN [()-[r:SELLS_AS {by_name: true}]->(keep) | r] | DELETE link)
