// Every node of the network, 10,000 in each row, and how many relationships start at them.
MATCH (n:<<kinds>>) WHERE <<is_member>>
WITH collect(n) AS members
UNWIND range(0, size(members) - 1, 10000) AS start
WITH members[start..start + 10000] AS part
RETURN [n IN part | [elementId(n), labels(n), properties(n)]] AS nodes,
       reduce(total = 0, n IN part | total + COUNT { (n)-->() }) AS outgoing
