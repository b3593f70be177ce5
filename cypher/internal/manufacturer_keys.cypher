// The key of each manufacturer node of a mapped graph, their names, and which are suppliers too.
MATCH (m:<<manufacturer_label>>) WHERE <<manufacturer_scope>>
WITH m AS s, <<manufacturer_id>> AS key, <<manufacturer_name>> AS name
WHERE key IS NOT NULL
WITH key, name, CASE WHEN s:<<supplier_label>> AND <<supplier_scope>> THEN <<supplier_id>> END AS supplier
ORDER BY CASE WHEN name <> key THEN name END
RETURN collect(key) AS keys,
       collect(CASE WHEN name <> key THEN [key, name] END) AS names,
       collect(CASE WHEN supplier IS NOT NULL THEN [supplier, key] END) AS suppliers
