// Whether an item has a demand or a use or, with $of_plants, a product has a use of its own.
RETURN EXISTS {
  MATCH (i:RssItem {network: $network})
  WHERE i.id IS NOT NULL AND coalesce(i.demand_per_day, i.use_per_day) IS NOT NULL
} OR CASE WHEN $of_plants THEN EXISTS {
  MATCH (p:<<product_label>>)<<required_by>>(m:<<manufacturer_label>>)
  WHERE <<manufacturer_scope>> AND <<has_use>>
} ELSE false END AS found
