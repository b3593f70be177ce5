// How many products each supplier in $ids supplies, as columns of 2,000.
<<among>>MATCH (s:<<supplier_label>>) WHERE <<supplier_id>> IN $ids AND <<supplier_scope>>
WITH collect(s) AS suppliers
UNWIND range(0, size(suppliers) - 1, 2000) AS start
WITH suppliers[start..start + 2000] AS part
RETURN [s IN part | <<supplier_id>>] AS ids,
       [s IN part | COUNT {
         MATCH (s)<<supplies>>(p:<<product_label>>)<<required_by>>(m:<<manufacturer_label>>)
         WHERE <<manufacturer_scope>>
         RETURN DISTINCT p, m
       }] AS products
