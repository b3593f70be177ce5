// Manufacturers that lack a product (Eq. 5), those nearest to being filled first.
// Units follow the tiers, and this does not. On a network with both, date() fails with the advice.
WITH date(CASE WHEN (EXISTS {
  MATCH (i:RssItem {network: $network}) WHERE coalesce(i.demand_per_day, i.use_per_day) IS NOT NULL
} OR EXISTS {
  MATCH (n:RssNetwork {network: $network}) WHERE n.use_per_day_property IS NOT NULL
}) AND EXISTS {
  MATCH (:Manufacturer {network: $network})-[:SELLS_AS]->()
} THEN 'This network has units, which follow the tiers. Run: rss query unfilled_manufacturers' END) AS refusal
WHERE refusal IS NULL
MATCH (m:Manufacturer)<-[:REQUIRED_BY]-(p:Product)
WHERE coalesce(m.network, 'default') = $network
  AND NOT EXISTS {
    (p)<-[:SUPPLIES]-(s:Supplier) WHERE NOT coalesce(toBooleanOrNull(s.disrupted), false)
  }
WITH m, count(DISTINCT p) AS orphaned
RETURN toString(coalesce(m.id, m.name)) AS id, coalesce(toStringOrNull(m.name), toString(m.id)) AS name, orphaned
ORDER BY orphaned, id
