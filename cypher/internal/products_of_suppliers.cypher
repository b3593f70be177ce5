// All that any of $suppliers supply.
UNWIND $suppliers AS node MATCH (s) WHERE elementId(s) = node
UNWIND [(s)-[:SUPPLIES]->(p) | p] AS p
WITH DISTINCT p
RETURN collect(elementId(p)) AS products
