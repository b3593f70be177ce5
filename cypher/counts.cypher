// The size of the network, and how many suppliers are disrupted or are manufacturers too.
MATCH (m:Manufacturer) WHERE coalesce(m.network, 'default') = $network
WITH m, COLLECT {
  MATCH (m)<-[:REQUIRED_BY]-(p:Product)
  WITH DISTINCT p
  OPTIONAL MATCH (p)<-[:SUPPLIES]-(s:Supplier)
  WITH p, count(DISTINCT s) AS edges
  RETURN edges
} AS edges
WITH count(m) AS manufacturers,
     sum(size(edges)) AS products,
     sum(reduce(total = 0, n IN edges | total + n)) AS supply_edges,
     collect(toLower(trim(toStringOrNull(coalesce(m.name, m.id))))) AS names,
     collect(toLower(trim(toStringOrNull(m.id)))) AS ids
OPTIONAL MATCH (s:Supplier)
WHERE coalesce(s.network, 'default') = $network AND coalesce(s.id, s.name) IS NOT NULL
WITH manufacturers, products, supply_edges, s,
     toLower(trim(toStringOrNull(coalesce(s.name, s.id)))) IN names
       OR toLower(trim(toStringOrNull(s.id))) IN names
       OR toLower(trim(toStringOrNull(coalesce(s.name, s.id)))) IN ids
       OR COUNT { (s)<-[:SELLS_AS]-() } > 0 AS linked
RETURN manufacturers, products, count(s) AS suppliers, supply_edges,
       count(CASE WHEN toBooleanOrNull(s.disrupted) THEN 1 END) AS disrupted,
       count(CASE WHEN linked THEN 1 END) AS linked_suppliers
