// Picture: up to 60 orphaned products, each with its manufacturer and three of its suppliers.
MATCH need = (p:Product)-[:REQUIRED_BY]->(m:Manufacturer)
WHERE coalesce(m.network, 'default') = $network
  AND NOT EXISTS {
    (p)<-[:SUPPLIES]-(s:Supplier) WHERE NOT coalesce(toBooleanOrNull(s.disrupted), false)
  }
WITH need, m, p ORDER BY coalesce(m.name, m.id), coalesce(p.name, p.id) LIMIT 60
RETURN need, [source = (:Supplier)-[:SUPPLIES]->(p) | source][..3] AS sources
