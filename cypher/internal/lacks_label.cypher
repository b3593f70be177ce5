// Whether a node with any of some labels lacks another.
RETURN EXISTS { MATCH (n:<<labels>>) WHERE NOT n:<<label>> } AS found
