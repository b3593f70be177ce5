// The `down` of scan_suppliers alone. This reads one property of most suppliers.
MATCH (s:Supplier) WHERE s.disrupted <> false
WITH s SKIP 0 WHERE coalesce(toBooleanOrNull(s.disrupted), true) AND <<supplier_scope>>
RETURN collect(elementId(s)) AS down
