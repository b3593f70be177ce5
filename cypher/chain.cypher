// Picture: from each stopped manufacturer down to a disrupted supplier that causes it, longest first.
// It follows a cascade through twelve tiers; `rss status --cascade` follows any number.
MATCH (m:Manufacturer) WHERE coalesce(m.network, 'default') = $network
WITH collect(m) AS firms
WITH firms, [m IN firms WHERE EXISTS { (m)-[:SELLS_AS]->() }] AS sellers
WITH firms, reduce(stopped = [], tier IN range(1, 11) | [seller IN sellers WHERE EXISTS {
  MATCH (seller)<-[:REQUIRED_BY]-(p:Product)
  WHERE NOT EXISTS {
    MATCH (p)<-[:SUPPLIES]-(s:Supplier)
    WHERE NOT coalesce(toBooleanOrNull(s.disrupted), false)
      AND NOT EXISTS { (s)<-[:SELLS_AS]-(own) WHERE own IN stopped }
  }
}]) AS stopped
WITH firms, COLLECT {
  UNWIND firms AS m
  MATCH (m)<-[:REQUIRED_BY]-(p:Product)
  WHERE NOT EXISTS {
    MATCH (p)<-[:SUPPLIES]-(s:Supplier)
    WHERE NOT coalesce(toBooleanOrNull(s.disrupted), false)
      AND NOT EXISTS { (s)<-[:SELLS_AS]-(own) WHERE own IN stopped }
  }
  RETURN p
} AS orphans
UNWIND firms AS m
WITH m, orphans WHERE $manufacturer IS NULL OR toString(coalesce(m.id, m.name)) = $manufacturer
MATCH chain = ANY SHORTEST (m)
  (()<-[:REQUIRED_BY]-(p:Product WHERE p IN orphans)<-[:SUPPLIES]-()<-[:SELLS_AS]-()){0,11}
  ()<-[:REQUIRED_BY]-(q:Product WHERE q IN orphans)
    <-[:SUPPLIES]-(cause:Supplier WHERE toBooleanOrNull(cause.disrupted))
WITH m, chain ORDER BY length(chain)
WITH m, head(collect(chain)) AS chain ORDER BY length(chain) DESC, coalesce(m.name, m.id)
WITH collect(chain) AS chains
// Browser draws 300 nodes.
UNWIND chains[..300 / (length(chains[0]) + 1)] AS chain
RETURN chain
