// Picture: up to 40 products, orphaned ones first, each with its three best stored leads.
MATCH (s:Supplier)-[lead:COULD_SUPPLY {network: $network, suggested_by: 'rss'}]->(p:Product)
// A lead that has stopped since, or has become a source, is a lead no more.
WHERE NOT coalesce(toBooleanOrNull(s.disrupted), false) AND NOT EXISTS { (s)-[:SUPPLIES]->(p) }
MATCH need = (p)-[:REQUIRED_BY]->(m:Manufacturer)
WHERE toStringOrNull(coalesce(m.id, m.name)) = lead.manufacturer
WITH need, m, p, lead ORDER BY lead.rank
WITH need, m, p, collect(lead)[..3] AS best, EXISTS {
  (p)<-[:SUPPLIES]-(source:Supplier) WHERE NOT coalesce(toBooleanOrNull(source.disrupted), false)
} AS supplied
ORDER BY supplied, coalesce(m.name, m.id), coalesce(p.name, p.id) LIMIT 40
UNWIND best AS lead
MATCH suggestion = ()-[lead]->()
RETURN need, suggestion, lead.rank AS rank, lead.reason AS reason
