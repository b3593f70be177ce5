// The key of each product node of a mapped graph.
MATCH (p:<<product_label>>) WHERE <<product_scope>>
RETURN collect(<<product_id>>) AS keys
