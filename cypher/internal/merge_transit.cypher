// After merge.cypher: the shipments go to the kept supplier, each with the ids that it had before.
MATCH (other)-[:MERGED_INTO]->(keep) WHERE elementId(other) = $other
WITH keep, other, [(other)-[r:SHIPPED]->(i:RssItem) | {shipment: r, item: i}] AS shipments, COLLECT {
  MATCH (other)-[old:SUPPLIED_BEFORE_MERGE {rss_moved: false}]->(p)
  UNWIND [(p)<-[own:SUPPLIES]-(s) WHERE s = keep | own] AS own
  WITH old, own WHERE old[$lead] IS NOT NULL
    AND coalesce(toFloatOrNull(old[$lead]) > toFloatOrNull(own[$lead]), own[$lead] IS NULL)
  RETURN {old: old, own: own}
} AS longer
FOREACH (row IN shipments | FOREACH (item IN [row.item] | FOREACH (shipment IN [row.shipment] |
  CREATE (keep)-[moved:SHIPPED]->(item)
  SET moved = properties(shipment), moved.rss_shipped_by = coalesce(shipment.rss_shipped_by, []) + other.id
  DELETE shipment)))
// Of two lead times the longer counts, as it does when a load has both.
FOREACH (row IN longer | FOREACH (old IN [row.old] | FOREACH (own IN [row.own] |
  SET old.rss_lead_raised = true, old.rss_lead_before = own[$lead]
  SET own.<<lead>> = old[$lead])))
