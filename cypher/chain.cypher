// Picture: from each stopped manufacturer down to a disrupted supplier that causes it, longest first.
MATCH (m:Manufacturer) WHERE coalesce(m.network, 'default') = $network
WITH collect(m) AS firms
WITH firms, [m IN firms WHERE EXISTS {
  MATCH (m)<-[:REQUIRED_BY]-(p:Product)
  WHERE NOT EXISTS {
    (p)<-[:SUPPLIES]-(s:Supplier) WHERE NOT coalesce(toBooleanOrNull(s.disrupted), false)
  }
}] AS first
// The failure spreads in waves, until one stops nobody. Each looks only at the buyers of the last.
WITH firms, reduce(wave = {new: first, stopped: first}, _ IN firms | CASE
  WHEN size(wave.new) = 0 THEN wave
  ELSE head([new IN [COLLECT {
    UNWIND wave.new AS seller
    MATCH (seller)-[:SELLS_AS]->()-[:SUPPLIES]->(p:Product)-[:REQUIRED_BY]->(m:Manufacturer)
    WHERE coalesce(m.network, 'default') = $network AND NOT m IN wave.stopped AND NOT EXISTS {
      MATCH (p)<-[:SUPPLIES]-(s:Supplier)
      WHERE NOT coalesce(toBooleanOrNull(s.disrupted), false)
        AND NOT EXISTS { (s)<-[:SELLS_AS]-(own) WHERE own IN wave.stopped }
    }
    RETURN DISTINCT m
  }] | {new: new, stopped: [firm IN wave.stopped + new WHERE firm IS NOT NULL]}])
END).stopped AS stopped
WITH stopped, COLLECT {
  UNWIND stopped AS m
  MATCH (m)<-[:REQUIRED_BY]-(p:Product)
  WHERE NOT EXISTS {
    MATCH (p)<-[:SUPPLIES]-(s:Supplier)
    WHERE NOT coalesce(toBooleanOrNull(s.disrupted), false)
      AND NOT EXISTS { (s)<-[:SELLS_AS]-(own) WHERE own IN stopped }
  }
  RETURN DISTINCT p
} AS orphans
// Breadth first from the disrupted suppliers: each firm with the products of its shortest chain.
WITH stopped, orphans, COLLECT {
  UNWIND orphans AS p
  MATCH (p)-[:REQUIRED_BY]->(m:Manufacturer) WHERE coalesce(m.network, 'default') = $network
    AND EXISTS { (p)<-[:SUPPLIES]-(s:Supplier) WHERE toBooleanOrNull(s.disrupted) }
  WITH m, head(collect(p)) AS p ORDER BY coalesce(m.name, m.id)
  RETURN {firm: m, lacks: [p]}
} AS direct
WITH reduce(tier = {new: direct, seen: [], longest: []}, _ IN stopped | CASE
  WHEN size(tier.new) = 0 THEN tier
  ELSE head([seen IN [[firm IN tier.seen + [link IN tier.new | link.firm] WHERE firm IS NOT NULL]] | {
    seen: seen,
    longest: [link IN (tier.new + tier.longest)
      WHERE $manufacturer IS NULL OR toString(coalesce(link.firm.id, link.firm.name)) = $manufacturer
    ][..100],
    new: COLLECT {
      UNWIND [link IN tier.new | link.firm] AS seller
      MATCH (seller)-[:SELLS_AS]->()-[:SUPPLIES]->(p:Product)-[:REQUIRED_BY]->(m:Manufacturer)
      WHERE coalesce(m.network, 'default') = $network AND NOT m IN seen AND p IN orphans
      WITH DISTINCT m ORDER BY coalesce(m.name, m.id)
      RETURN {firm: m, lacks: head(COLLECT {
        MATCH (m)<-[:REQUIRED_BY]-(p)<-[:SUPPLIES]-()<-[:SELLS_AS]-(seller) WHERE p IN orphans
        UNWIND [link IN tier.new WHERE link.firm = seller] AS link
        RETURN [part IN link.lacks + p WHERE part IS NOT NULL] LIMIT 1
      })}
    }
  }])
END).longest AS longest
// Browser draws 300 nodes, three for each tier. A longer chain comes alone.
UNWIND longest[..CASE WHEN size(longest[0].lacks) <= 100 THEN 100 / size(longest[0].lacks) ELSE 1 END] AS link
WITH link.firm AS m, link.lacks AS lacks, link.lacks[0] AS last
RETURN head(COLLECT {
  MATCH chain = ANY SHORTEST (m)
    (()<-[:REQUIRED_BY]-(p WHERE p IN lacks)<-[:SUPPLIES]-()<-[:SELLS_AS]-())*
    ()<-[:REQUIRED_BY]-(last)<-[:SUPPLIES]-(cause:Supplier WHERE toBooleanOrNull(cause.disrupted))
  RETURN chain
}) AS chain
