// One pass over the products: their number, their supply edges, how many have days of stock, the
// weights that are not 1, and those that no supplier operates for.
// A weight that is no number comes as -1.
MATCH (m:Manufacturer) WHERE <<manufacturer_scope>>
UNWIND COLLECT { MATCH (p:Product)-[:REQUIRED_BY]->(m) RETURN DISTINCT p } AS p
WITH p, coalesce(toFloatOrNull(coalesce(p.weight, 1.0)), -1.0) AS weight
RETURN count(*) AS products,
       sum(<<edges>>) AS edges,
       count(p.stock_days) AS with_stock_days,
       collect(CASE WHEN weight <> 1.0 THEN weight END) AS other_weights,
       collect(CASE WHEN NOT EXISTS {
         (s:Supplier)-[:SUPPLIES]->(p)
         WHERE NOT coalesce(toBooleanOrNull(s.disrupted), false) AND <<supplier_scope>>
       } THEN elementId(p) END) AS orphans
