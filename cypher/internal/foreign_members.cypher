// Suppliers and manufacturers that count as part of the network but that no load made.
MATCH (n:<<label>>)
WHERE coalesce(n.network, 'default') = $network AND (n.network IS NULL OR n.id IS NULL)
  AND coalesce(n.id, n.name) IS NOT NULL
RETURN collect(toStringOrNull(coalesce(n.id, n.name))) AS ids
