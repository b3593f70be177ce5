// What a mapping's [relationships] say, as a table with one row for each supply path.
MATCH (p:<<product_label>>)<<required_by>>(m:<<manufacturer_label>>)
WHERE <<product_scope>> AND <<manufacturer_scope>>
WITH DISTINCT p, m
OPTIONAL MATCH (s:<<supplier_label>>)<<supplies>>(p) WHERE <<supplier_scope>>
RETURN <<manufacturer_id>> AS <<buyer>>, <<product_id>> AS product, <<supplier_id>> AS supplier<<values>>
