// What a load must know before it writes: whether the network has nodes, which of its members no
// load made, and which nodes a --replace set aside or an edit cut off from their manufacturer.
// A supplier that was set aside while it was stopped comes back stopped.
// Each load that changes the counts would have this planned again, which takes longer than it runs.
CYPHER replan=skip
RETURN EXISTS { MATCH (n:Supplier {network: $network}) WHERE n.id IS NOT NULL }
    OR EXISTS { MATCH (n:Manufacturer {network: $network}) WHERE n.id IS NOT NULL } AS has_nodes,
  COLLECT {
    MATCH (n:Supplier|Manufacturer)
    WHERE CASE WHEN n.network IS NULL THEN $network = 'default' ELSE n.network = $network AND n.id IS NULL END
    WITH n, toStringOrNull(coalesce(n.id, n.name)) AS id WHERE id IS NOT NULL
    RETURN [CASE WHEN n:Supplier THEN 'Supplier' ELSE 'Manufacturer' END, id]
  } AS foreign,
  COLLECT {
    MATCH (n:FormerSupplier|FormerProduct|FormerManufacturer) WHERE n.network = $network
    RETURN [[label IN labels(n) WHERE label STARTS WITH 'Former'][0], n.id]
  } + COLLECT {
    MATCH (p:Product {network: $network}) WHERE p.id IS NOT NULL
      AND none(m IN [(p)-[:REQUIRED_BY]->(owner) | owner] WHERE m:Manufacturer AND m.network = $network)
    RETURN ['FormerProduct', p.id]
  } AS former,
  COLLECT {
    MATCH (n:FormerSupplier) WHERE n.network = $network AND toBooleanOrNull(n.disrupted)
    RETURN n.id
  } AS former_stopped
