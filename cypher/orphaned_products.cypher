// Products with no operating supplier (Eq. 2), once for each manufacturer that requires them.
// Units follow the tiers, and this does not. On a network with both, date() fails with the advice.
WITH date(CASE WHEN (EXISTS {
  MATCH (i:RssItem {network: $network}) WHERE coalesce(i.demand_per_day, i.use_per_day) IS NOT NULL
} OR EXISTS {
  MATCH (n:RssNetwork {network: $network}) WHERE n.use_per_day_property IS NOT NULL
}) AND EXISTS {
  MATCH (:Manufacturer {network: $network})-[:SELLS_AS]->()
} THEN 'This network has units, which follow the tiers. Run: rss query orphaned_products' END) AS refusal
WHERE refusal IS NULL
MATCH (m:Manufacturer)<-[:REQUIRED_BY]-(p:Product)
WHERE coalesce(m.network, 'default') = $network
  AND NOT EXISTS {
    (p)<-[:SUPPLIES]-(s:Supplier) WHERE NOT coalesce(toBooleanOrNull(s.disrupted), false)
  }
WITH DISTINCT m, p
RETURN coalesce(toStringOrNull(m.name), toString(m.id)) AS manufacturer,
       coalesce(toStringOrNull(p.name), toString(p.id)) AS product,
       COUNT { MATCH (p)<-[:SUPPLIES]-(s:Supplier) RETURN DISTINCT s } AS disrupted_suppliers
ORDER BY manufacturer, product
