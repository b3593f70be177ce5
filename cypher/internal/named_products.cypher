// $names maps the element ids of manufacturers to the names of some of their products.
// Each such product comes with its element id and its suppliers.
UNWIND keys($names) AS manufacturer
MATCH (m) WHERE elementId(m) = manufacturer
WITH manufacturer, m, $names[manufacturer] AS wanted
RETURN manufacturer, COLLECT {
  MATCH (p:<<product_label>>)<<required_by>>(m) WHERE <<product_scope>>
  WITH DISTINCT p
  WITH p, coalesce(nullIf(<<product_name>>, ''), $unnamed) AS name WHERE wanted[name]
  RETURN [name, elementId(p), [(s:<<supplier_label>>)<<supplies>>(p) | <<supplier_id>>]]
} AS products
