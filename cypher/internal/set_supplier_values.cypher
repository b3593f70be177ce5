// Give the suppliers in $ids the same properties.
<<among>>MATCH (s:<<supplier_label>>) WHERE <<supplier_scope>> AND <<supplier_id>> IN $ids
SET s += $values
