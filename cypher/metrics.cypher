// Availability r_A (Eq. 1), filling r_F (Eq. 3) and the objective H (Eq. 7).
// Units follow the tiers, and this does not. On a network with both, date() fails with the advice.
WITH date(CASE WHEN (EXISTS {
  MATCH (i:RssItem {network: $network}) WHERE coalesce(i.demand_per_day, i.use_per_day) IS NOT NULL
} OR EXISTS {
  MATCH (n:RssNetwork {network: $network}) WHERE n.use_per_day_property IS NOT NULL
}) AND EXISTS {
  MATCH (:Manufacturer {network: $network})-[:SELLS_AS]->()
} THEN 'This network has units, which follow the tiers. Run: rss query metrics' END) AS refusal
WHERE refusal IS NULL
MATCH (m:Manufacturer) WHERE coalesce(m.network, 'default') = $network
WITH coalesce(toFloatOrNull(m.weight), 1.0) AS weight, COLLECT {
  MATCH (m)<-[:REQUIRED_BY]-(p:Product)
  WITH DISTINCT p
  RETURN {
    weight: coalesce(toFloatOrNull(p.weight), 1.0),
    supplied: EXISTS {
      (p)<-[:SUPPLIES]-(s:Supplier) WHERE NOT coalesce(toBooleanOrNull(s.disrupted), false)
    }
  }
} AS needs
WITH sum(reduce(total = 0.0, need IN needs | total + need.weight)) AS needed,
     sum(reduce(total = 0.0, need IN [n IN needs WHERE n.supplied] | total + need.weight)) AS supplied,
     sum(weight) AS manufacturers,
     sum(CASE WHEN all(need IN needs WHERE need.supplied) THEN weight ELSE 0.0 END) AS filled
WITH CASE WHEN needed > 0 THEN supplied / needed ELSE 1.0 END AS availability,
     CASE WHEN manufacturers > 0 THEN filled / manufacturers ELSE 1.0 END AS filling
RETURN availability, filling, $theta * availability + (1 - $theta) * filling AS objective
