// One label's nodes that carry the network's name, 10,000 a record.
MATCH (n:<<label>>) WHERE coalesce(n.network, n.<<owner>>) = $network
WITH collect(n) AS nodes
UNWIND range(0, size(nodes) - 1, 10000) AS start
RETURN [n IN nodes[start..start + 10000] | elementId(n)] AS nodes
