// How many suppliers the network has.
MATCH (s:<<supplier_label>>) WHERE <<supplier_scope>>
RETURN count(s) AS suppliers
