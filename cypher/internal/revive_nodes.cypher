// A node that a --replace set aside is in the input again.
MATCH (n:<<former>> {network: $network}) WHERE n.id IN $rows
REMOVE n:<<former>>
SET n:<<label>>
