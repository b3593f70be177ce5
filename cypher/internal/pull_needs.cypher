// One record of lists per manufacturer.
MATCH (m:<<manufacturer_label>>) WHERE <<manufacturer_scope>>
WITH m, COLLECT {
  MATCH (p:<<product_label>>)<<required_by>>(m) WHERE <<product_scope>>
  RETURN DISTINCT p
} AS products
RETURN <<manufacturer_id>> AS id, <<manufacturer_name>> AS name,
       [<<manufacturer_values>>] AS values,
       [p IN products | <<product_name>>] AS products,
       [<<product_values>>] AS product_values,
       [p IN products | [(s:<<supplier_label>>)<<supplies>>(p) | <<source>>]] AS sources
