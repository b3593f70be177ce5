// The labels that the first two million relationships of a type lead from and to.
MATCH (a)-[:<<type>>]->(b)
WITH a, b LIMIT 2000000
WITH DISTINCT labels(a) AS starts, labels(b) AS ends
WHERE none(label IN starts + ends WHERE label STARTS WITH 'Rss')
UNWIND starts AS start
UNWIND ends AS end
RETURN DISTINCT start, end ORDER BY start, end
