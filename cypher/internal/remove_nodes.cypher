// A node is relabelled instead of deleted if a plan or a user's relationship points to it, or if
// it holds more than its id and the properties in $blank. With a null there, values do not count.
UNWIND $rows AS id
MATCH (n:<<label>> {network: $network, id: id})
FOREACH (edge IN [
  (n)-[r:SUPPLIES|REQUIRED_BY|SELLS_AS|SUPPLIED_BEFORE_MERGE]-(other) WHERE other.network = $network | r
] | DELETE edge)
FOREACH (edge IN [
  (n)-[r:USED_AS|MAKES|SHIPPED]-(other) WHERE other.network = $network AND (n:RssItem OR other:RssItem) | r
] | DELETE edge)
FOREACH (lead IN [(n)-[r:COULD_SUPPLY {suggested_by: 'rss'}]-() | r] | DELETE lead)
FOREACH (stop IN [(:RssDisruption)-[r:STOPS]->(n) | r] | DELETE stop)
FOREACH (answer IN [(n)<-[r:FORECASTS|SHORT_OF]-(:RecoveryPlan) | r] | DELETE answer)
WITH n, COUNT { (n)--() } > 0 OR $blank IS NOT NULL AND any(key IN keys(n) WHERE CASE
  WHEN key IN ['network', 'id'] THEN false
  WHEN key = 'name' THEN n.name <> id
  WHEN key STARTS WITH 'rss_given_' THEN n[key] = true
  ELSE coalesce(n[key] <> $blank[key], true)
END) AS is_kept
FOREACH (_ IN CASE WHEN is_kept THEN [1] ELSE [] END |
  REMOVE n:<<label>>:RecoverySupplier:DisruptedSupplier,
         n.recovery_selected, n.recovery_rank, n.recovery_gain,
         n.recovery_team, n.recovery_start, n.recovery_finish
  SET n:<<former>>)
FOREACH (_ IN CASE WHEN is_kept THEN [] ELSE [1] END | DELETE n)
