// Whether a node with one label lacks another.
RETURN EXISTS { MATCH (n:<<narrow>>) WHERE NOT n:<<wide>> } AS found
