// One pass over the products. A weight that is no number comes as -1.
MATCH (m:Manufacturer) WHERE <<manufacturer_scope>>
UNWIND COLLECT { MATCH (p:Product)-[:REQUIRED_BY]->(m) RETURN DISTINCT p } AS p
RETURN collect(coalesce(toFloatOrNull(coalesce(p.weight, 1.0)), -1.0)) AS weights,
       sum(COUNT { MATCH (p)<-[:SUPPLIES]-(s<<label>>) RETURN DISTINCT s }) AS edges,
       collect(CASE WHEN NOT EXISTS {
         (s:Supplier)-[:SUPPLIES]->(p)
         WHERE NOT coalesce(toBooleanOrNull(s.disrupted), false) AND <<supplier_scope>>
       } THEN elementId(p) END) AS orphans,
       count(CASE WHEN p.network <> $network THEN 1 END) > 0 AS is_shared
