// The suppliers that have any of some properties.
MATCH (s:Supplier) WHERE coalesce(<<properties>>) IS NOT NULL
WITH s SKIP 0 WHERE <<supplier_scope>>
RETURN collect(elementId(s)) AS suppliers
