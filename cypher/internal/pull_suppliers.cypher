// The suppliers as columns, 2,000 a record. In `values`, null means unreadable.
<<among>>MATCH (s:<<supplier_label>>) WHERE <<supplier_scope>>
WITH collect(s) AS suppliers
UNWIND range(0, size(suppliers) - 1, 2000) AS start
// Reading all properties at once is faster than one pass over the nodes for each column.
WITH [s IN suppliers[start..start + 2000] | properties(s)] AS part
// DISTINCT in a subquery would count the whole part against the transaction's memory limit.
WITH part, reduce(seen = $reserved, s IN CASE WHEN $with_attributes THEN part ELSE [] END |
  CASE WHEN all(key IN keys(s) WHERE key IN seen) THEN seen
  ELSE seen + [key IN keys(s) WHERE NOT key IN seen] END
)[size($reserved)..] AS keys
RETURN [s IN part | <<supplier_id>>] AS ids,
       [s IN part | <<supplier_name>>] AS names,
       [<<values>>] AS values,
       keys, [key IN keys | [s IN part | s[key]]] AS attributes
