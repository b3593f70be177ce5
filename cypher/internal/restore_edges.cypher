// Each row is two element ids and the properties. The id of a deleted node may be another's by now.
UNWIND $rows AS row
MATCH (a) WHERE elementId(a) = row[0] AND coalesce(a.network, a.<<owner>>) = $network
MATCH (b) WHERE elementId(b) = row[1] AND coalesce(b.network, b.<<owner>>) = $network
CREATE (a)-[edge:<<type>>]->(b)
SET edge = row[2]
RETURN count(edge) AS created
