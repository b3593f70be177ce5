// $values maps the ids of some suppliers to the properties that each of them gets.
<<among>>MATCH (s:<<supplier_label>>) WHERE <<supplier_scope>> AND $values[<<supplier_id>>] IS NOT NULL
SET s += $values[<<supplier_id>>]
