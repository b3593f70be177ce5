// Picture: up to 99 products that have one supplier only, the heaviest first.
MATCH (p:Product)-[:REQUIRED_BY]->(m:Manufacturer)
WHERE coalesce(m.network, 'default') = $network
  AND COUNT { MATCH (p)<-[:SUPPLIES]-(s:Supplier) RETURN DISTINCT s } = 1
MATCH supply = (:Supplier)-[:SUPPLIES]->(p)-[:REQUIRED_BY]->(m)
RETURN supply
ORDER BY coalesce(toFloatOrNull(p.weight), 1.0) DESC, coalesce(m.name, m.id), coalesce(p.name, p.id)
LIMIT 99
