// Picture: one manufacturer's 45 least secure products, each with up to five suppliers.
MATCH need = (p:Product)-[:REQUIRED_BY]->(m:Manufacturer)
WHERE coalesce(m.network, 'default') = $network
  AND toString(coalesce(m.id, m.name)) = $manufacturer
WITH need, p, COUNT {
  (p)<-[:SUPPLIES]-(s:Supplier) WHERE NOT coalesce(toBooleanOrNull(s.disrupted), false)
} AS operating_suppliers
ORDER BY operating_suppliers, coalesce(p.name, p.id) LIMIT 45
RETURN need, operating_suppliers, COLLECT {
  MATCH source = (s:Supplier)-[:SUPPLIES]->(p)
  RETURN source ORDER BY coalesce(toBooleanOrNull(s.disrupted), false) LIMIT 5
} AS sources
