// The rows of pull_needs, with all sources only for the products in $products. Any other has the
// source $stand_in and, if it is in $touched, those of its sources that are in $suppliers.
MATCH (m:Manufacturer) WHERE <<manufacturer_scope>>
WITH m, COLLECT { MATCH (p:Product)-[:REQUIRED_BY]->(m) RETURN DISTINCT p } AS products
RETURN <<manufacturer_id>> AS id, <<manufacturer_name>> AS name,
       [<<manufacturer_values>>] AS values,
       [p IN products | <<product_name>>] AS products,
       [<<product_values>>] AS product_values,
       [p IN products | CASE
         WHEN $products[elementId(p)] THEN [(s:Supplier)<<supplies>>(p) | <<source>>]
         WHEN $touched[elementId(p)]
           THEN [(s:Supplier)<<supplies>>(p) WHERE $suppliers[elementId(s)] | <<source>>] + [$stand_in]
         ELSE [$stand_in]
       END] AS sources
