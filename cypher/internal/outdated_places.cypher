// The suppliers that were never placed, or whose attributes or rules have changed since; 2,000 a record.
MATCH (s:Supplier) WHERE <<supplier_scope>>
WITH s, <<sources>> AS sources
// The first three are the latitude, the longitude and the town.
WHERE coalesce(s.rss_place_from <> sources, sources[0..3] <> ['', '', ''])
   OR (s.rss_place_from IS NOT NULL AND coalesce(s.rss_place_version, 1) <> <<version>>)
WITH collect(s) AS suppliers
UNWIND range(0, size(suppliers) - 1, 2000) AS start
WITH suppliers[start..start + 2000] AS part
RETURN [s IN part | s.id] AS ids, [s IN part | <<sources>>] AS sources
