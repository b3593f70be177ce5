// Create relationships. Each row is the element ids of the start and the end, and the properties.
// The network is checked because Neo4j may have given the id of a deleted node to another.
UNWIND $rows AS row
MATCH (a) WHERE elementId(a) = row[0] AND coalesce(a.network, a.<<owner>>) = $network
MATCH (b) WHERE elementId(b) = row[1] AND coalesce(b.network, b.<<owner>>) = $network
CREATE (a)-[edge:<<type>>]->(b)
SET edge = row[2]
RETURN count(edge) AS created
