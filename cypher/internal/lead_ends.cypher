// The nodes that leads will join. A graph that rss did not load has no index to find them by.
RETURN COLLECT {
  MATCH (s:<<supplier_label>>) WHERE <<supplier_scope>> AND $suppliers[<<supplier_id>>]
  RETURN [<<supplier_id>>, elementId(s)]
} AS suppliers, COLLECT {
  MATCH (m:<<manufacturer_label>>) WHERE <<manufacturer_scope>> AND <<manufacturer_id>> IN $manufacturers
  MATCH (p:<<product_label>>)<<required_by>>(m)
  RETURN [<<manufacturer_id>>, <<product_name>>, elementId(p)]
} AS products
