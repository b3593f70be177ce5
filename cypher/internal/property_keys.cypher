// Every property that some node of a label has.
MATCH (n:<<label>>)
UNWIND keys(n) AS key
RETURN collect(DISTINCT key) AS keys
