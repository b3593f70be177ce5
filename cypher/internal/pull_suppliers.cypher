// The suppliers as columns, 2,000 a record. In `disrupted` and `costs`, null means unreadable.
MATCH (s:<<supplier_label>>)
WHERE <<supplier_scope>> AND (NOT $damage_only OR <<disrupted>> IS NOT NULL
  AND coalesce(toBooleanOrNull(<<disrupted>>), true))
WITH collect(s) AS suppliers
UNWIND range(0, size(suppliers) - 1, 2000) AS start
// Reading all properties at once is faster than one pass over the nodes for each column.
WITH [s IN suppliers[start..start + 2000] | properties(s)] AS part
WITH part, CASE WHEN $with_attributes THEN COLLECT {
  UNWIND part AS s
  WITH DISTINCT keys(s) AS shape
  UNWIND shape AS key
  WITH DISTINCT key WHERE NOT key IN $reserved
  RETURN key
} ELSE [] END AS keys
RETURN [s IN part | <<supplier_id>>] AS ids,
       [s IN part | <<supplier_name>>] AS names,
       [s IN part | toBooleanOrNull(coalesce(<<disrupted>>, false))] AS disrupted,
       [s IN part | toFloatOrNull(coalesce(<<recovery_cost>>, 1.0))] AS costs,
       keys, [key IN keys | [s IN part | s[key]]] AS attributes
