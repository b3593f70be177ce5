// Each row is a supplier's element id, a product's, and the properties of the lead.
UNWIND $rows AS row
MATCH (s) WHERE elementId(s) = row[0]
MATCH (p) WHERE elementId(p) = row[1]
CREATE (s)-[lead:COULD_SUPPLY]->(p)
SET lead = row[2], lead.network = $network, lead.suggested_by = 'rss'
