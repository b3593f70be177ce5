// Whether one of the network's products `p`, or a supply edge `r0` of one, has some property.
RETURN EXISTS {
  MATCH (p:Product|FormerProduct)
  WHERE p.network = $network
    OR any(m IN [(p)-[:REQUIRED_BY]->(owner) | owner] WHERE coalesce(m.network, 'default') = $network)
  OPTIONAL MATCH (p)<-[r0:SUPPLIES|SUPPLIED_BEFORE_MERGE]-()
  WITH p, r0 WHERE <<value>> IS NOT NULL
  RETURN p
} AS found
