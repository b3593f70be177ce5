// Each row is the id of a start node and the id of an end node.
UNWIND $rows AS row
MATCH (a:<<start>> {network: $network, id: row[0]})
MATCH (b:<<end>> {network: $network, id: row[1]})
MERGE (a)-[:<<type>>]->(b)
