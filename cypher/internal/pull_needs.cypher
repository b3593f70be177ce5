// One record of lists per manufacturer. With $damage_only, a supplied product gives only its weight.
MATCH (m:<<manufacturer_label>>) WHERE <<manufacturer_scope>>
WITH m, COLLECT {
  MATCH (p:<<product_label>>)<<required_by>>(m) WHERE <<product_scope>>
  RETURN DISTINCT p
} AS products
RETURN <<manufacturer_id>> AS id, <<manufacturer_name>> AS name,
       toFloatOrNull(coalesce(<<manufacturer_weight>>, 1.0)) AS weight,
       [p IN products | <<product_name>>] AS products,
       [p IN products | toFloatOrNull(coalesce(<<product_weight>>, 1.0))] AS weights,
       [p IN products | CASE
         WHEN $damage_only AND EXISTS {
           (s:<<supplier_label>>)<<supplies>>(p)
           WHERE NOT coalesce(toBooleanOrNull(<<disrupted>>), false) AND <<supplier_scope>>
         } THEN null
         ELSE [(s:<<supplier_label>>)<<supplies>>(p) | <<supplier_id>>]
       END] AS sources
