// Every relationship that ends at a node of the network. Each row has four lists of equal length,
// for at most 20,000 relationships.
MATCH (n:<<kinds>>) WHERE <<is_member>>
WITH collect(n) AS members
UNWIND range(0, size(members) - 1, 2000) AS first
WITH COLLECT { UNWIND members[first..first + 2000] AS n MATCH (n)<-[r]-() RETURN r } AS edges
UNWIND range(0, size(edges) - 1, 20000) AS start
WITH edges[start..start + 20000] AS part
RETURN [r IN part | type(r)] AS types, [r IN part | elementId(startNode(r))] AS starts,
       [r IN part | elementId(endNode(r))] AS ends, [r IN part | properties(r)] AS values
