// A plan, its suppliers, and the orphaned products that they supply, with their manufacturers.
MATCH (plan:RecoveryPlan {network: $network, id: $id})
UNWIND COLLECT {
  MATCH path = (plan)-[:RECOVERS*0..1]->() RETURN path
} + COLLECT {
  MATCH path = (plan)-[:RECOVERS]->()-[:SUPPLIES]->(p:Product)-[:REQUIRED_BY]->(:Manufacturer)
  WHERE NOT EXISTS {
    (p)<-[:SUPPLIES]-(s:Supplier) WHERE NOT coalesce(toBooleanOrNull(s.disrupted), false)
  }
  RETURN path
} AS path
RETURN nodes(path) AS nodes, relationships(path) AS relationships
