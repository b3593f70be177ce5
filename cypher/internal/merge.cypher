// The other supplier keeps its properties, and its supply edges under another type, for an undo.
MATCH (keep) WHERE elementId(keep) = $keep
MATCH (other) WHERE elementId(other) = $other
CREATE (other)-[merge:MERGED_INTO]->(keep)
SET merge = $merge, keep += $values
FOREACH (_ IN CASE WHEN other:Supplier THEN [1] ELSE [] END |
  REMOVE keep:FormerSupplier SET keep:Supplier)
REMOVE other:Supplier:FormerSupplier:DisruptedSupplier:RecoverySupplier
SET other:MergedSupplier
FOREACH (link IN [()-[r:SELLS_AS {by_name: true}]->(other) | r] | DELETE link)
WITH keep, other, merge, COLLECT {
  MATCH (plan:RecoveryPlan {network: $network})-[pick:RECOVERS]->(other)
  WHERE NOT EXISTS { (plan)-[:RECOVERS]->(keep) }
  RETURN {plan: plan, pick: pick}
} AS picks, COLLECT {
  MATCH (other)-[edge:SUPPLIES]->(p)
  RETURN {edge: edge, product: p, own: head([(p)<-[own:SUPPLIES]-(s) WHERE s = keep | own])}
} AS edges
SET merge.plans = [row IN picks | row.plan.id]
FOREACH (row IN picks | FOREACH (plan IN [row.plan] | FOREACH (pick IN [row.pick] |
  CREATE (plan)-[moved:RECOVERS]->(keep) SET moved = properties(pick) DELETE pick)))
FOREACH (row IN edges | FOREACH (p IN [row.product] | FOREACH (edge IN [row.edge] |
  CREATE (other)-[old:SUPPLIED_BEFORE_MERGE]->(p)
  SET old = properties(edge), old.rss_moved = row.own IS NULL
  FOREACH (_ IN CASE WHEN row.own IS NULL THEN [1] ELSE [] END |
    CREATE (keep)-[moved:SUPPLIES]->(p) SET moved = properties(edge))
  // Of two shares the greater counts, and a blank one is 1, as when a load has both names.
  FOREACH (own IN CASE WHEN row.own IS NULL THEN [] ELSE [row.own] END |
    FOREACH (share IN CASE
        WHEN (own.capacity_share IS NULL) <> (edge.capacity_share IS NULL) THEN [1.0]
        WHEN toFloatOrNull(edge.capacity_share) > toFloatOrNull(own.capacity_share)
          THEN [edge.capacity_share]
        ELSE [] END |
      SET old.rss_raised = true, old.rss_share_before = own.capacity_share, old.rss_share_after = share
      SET own.capacity_share = share))
  DELETE edge)))
