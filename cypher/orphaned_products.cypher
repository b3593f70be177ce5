// Products with no operating supplier (Eq. 2), once for each manufacturer that requires them.
MATCH (m:Manufacturer)<-[:REQUIRED_BY]-(p:Product)
WHERE coalesce(m.network, 'default') = $network
  AND NOT EXISTS {
    (p)<-[:SUPPLIES]-(s:Supplier) WHERE NOT coalesce(toBooleanOrNull(s.disrupted), false)
  }
WITH DISTINCT m, p
RETURN coalesce(toStringOrNull(m.name), toString(m.id)) AS manufacturer,
       coalesce(toStringOrNull(p.name), toString(p.id)) AS product,
       COUNT { MATCH (p)<-[:SUPPLIES]-(s:Supplier) RETURN DISTINCT s } AS disrupted_suppliers
ORDER BY manufacturer, product
