// All that supply any of $products.
UNWIND $products AS node MATCH (p) WHERE elementId(p) = node
UNWIND [(s)-[:SUPPLIES]->(p) | s] AS s
WITH DISTINCT s
RETURN collect(elementId(s)) AS suppliers
