// The rows of pull_needs, 200 a record, with only the products in $products.
UNWIND COLLECT { MATCH (m:Manufacturer) WHERE <<manufacturer_scope>> RETURN m } + COLLECT {
  UNWIND keys($products) AS node MATCH (p) WHERE elementId(p) = node
  UNWIND [(p)-[:REQUIRED_BY]->(owner) | owner] AS m
  WITH DISTINCT m WHERE m:Manufacturer AND <<manufacturer_scope>>
  RETURN m
} AS m
WITH m, count(*) > 1 AS is_hit
WITH collect([m, is_hit]) AS firms
UNWIND range(0, size(firms) - 1, 200) AS start
WITH firms[start..start + 200] AS part
RETURN COLLECT {
  UNWIND part AS firm
  WITH firm[0] AS m, firm[1] AS is_hit
  WITH m, CASE WHEN is_hit THEN COLLECT {
    MATCH (p:Product)-[:REQUIRED_BY]->(m) WHERE $products[elementId(p)]
    RETURN DISTINCT p
  } ELSE [] END AS products
  RETURN [<<manufacturer_id>>, <<manufacturer_name>>, [<<manufacturer_values>>],
          [p IN products | <<product_name>>], [<<product_values>>],
          [p IN products | [(s:Supplier)<<supplies>>(p) | <<source>>]]]
} AS rows
