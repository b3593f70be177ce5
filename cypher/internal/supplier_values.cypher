// What the suppliers in $ids hold under the property names in $keys.
<<among>>MATCH (s:<<supplier_label>>) WHERE <<supplier_scope>> AND <<supplier_id>> IN $ids
RETURN <<supplier_id>> AS id, [key IN $keys | s[key]] AS values
