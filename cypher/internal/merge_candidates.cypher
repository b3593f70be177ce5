// The suppliers that a merge may name: those of the network, and those that a load set aside.
MATCH (s:Supplier|FormerSupplier) WHERE s.network = $network AND s.id IS NOT NULL
WITH collect(s) AS suppliers
UNWIND range(0, size(suppliers) - 1, 2000) AS start
WITH suppliers[start..start + 2000] AS part
RETURN [s IN part | s.id] AS ids, [s IN part | coalesce(toStringOrNull(s.name), s.id)] AS names
