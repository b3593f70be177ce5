// Availability r_A (Eq. 1), filling r_F (Eq. 3) and the objective H (Eq. 7).
MATCH (m:Manufacturer) WHERE coalesce(m.network, 'default') = $network
WITH coalesce(toFloatOrNull(m.weight), 1.0) AS weight, COLLECT {
  MATCH (m)<-[:REQUIRED_BY]-(p:Product)
  WITH DISTINCT p
  RETURN {
    weight: coalesce(toFloatOrNull(p.weight), 1.0),
    supplied: EXISTS {
      (p)<-[:SUPPLIES]-(s:Supplier) WHERE NOT coalesce(toBooleanOrNull(s.disrupted), false)
    }
  }
} AS needs
WITH sum(reduce(total = 0.0, need IN needs | total + need.weight)) AS needed,
     sum(reduce(total = 0.0, need IN [n IN needs WHERE n.supplied] | total + need.weight)) AS supplied,
     sum(weight) AS manufacturers,
     sum(CASE WHEN all(need IN needs WHERE need.supplied) THEN weight ELSE 0.0 END) AS filled
WITH CASE WHEN needed > 0 THEN supplied / needed ELSE 1.0 END AS availability,
     CASE WHEN manufacturers > 0 THEN filled / manufacturers ELSE 1.0 END AS filling
RETURN availability, filling, $theta * availability + (1 - $theta) * filling AS objective
