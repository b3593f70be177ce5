// Manufacturers that lack a product (Eq. 5), those nearest to being filled first.
MATCH (m:Manufacturer)<-[:REQUIRED_BY]-(p:Product)
WHERE coalesce(m.network, 'default') = $network
  AND NOT EXISTS {
    (p)<-[:SUPPLIES]-(s:Supplier) WHERE NOT coalesce(toBooleanOrNull(s.disrupted), false)
  }
WITH m, count(DISTINCT p) AS orphaned
RETURN toString(coalesce(m.id, m.name)) AS id, coalesce(toStringOrNull(m.name), toString(m.id)) AS name, orphaned
ORDER BY orphaned, id
