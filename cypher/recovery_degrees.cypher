// How many orphaned products each disrupted supplier would restore (Eq. 10), highest first.
MATCH (m:Manufacturer)<-[:REQUIRED_BY]-(p:Product)
WHERE coalesce(m.network, 'default') = $network
  AND NOT EXISTS {
    (p)<-[:SUPPLIES]-(s:Supplier) WHERE NOT coalesce(toBooleanOrNull(s.disrupted), false)
  }
MATCH (p)<-[:SUPPLIES]-(s:Supplier)
WITH DISTINCT m, p, s
WITH s, count(*) AS degree
RETURN toString(coalesce(s.id, s.name)) AS id, coalesce(toStringOrNull(s.name), toString(s.id)) AS name, degree
ORDER BY degree DESC, id
