// Before unmerge.cypher: the reverse of merge_transit.cypher.
MATCH (other)-[:MERGED_INTO]->(keep) WHERE elementId(other) = $other
WITH keep, other, [
  (keep)-[r:SHIPPED]->(i:RssItem) WHERE last(r.rss_shipped_by) = other.id | {shipment: r, item: i}
] AS shipments, COLLECT {
  MATCH (other)-[old:SUPPLIED_BEFORE_MERGE {rss_lead_raised: true}]->(p)
  RETURN {old: old, own: [(p)<-[own:SUPPLIES]-(s) WHERE s = keep AND own[$lead] = old[$lead] | own]}
} AS raised
FOREACH (row IN shipments | FOREACH (item IN [row.item] | FOREACH (shipment IN [row.shipment] |
  CREATE (other)-[moved:SHIPPED]->(item)
  SET moved = properties(shipment)
  SET moved.rss_shipped_by = CASE WHEN size(shipment.rss_shipped_by) > 1 THEN shipment.rss_shipped_by[..-1] END
  DELETE shipment)))
FOREACH (row IN raised | FOREACH (old IN [row.old] |
  FOREACH (own IN row.own | SET own.<<lead>> = old.rss_lead_before)
  REMOVE old.rss_lead_raised, old.rss_lead_before))
