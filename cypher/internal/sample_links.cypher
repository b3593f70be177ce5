// The properties of the first relationships of a type from one label to another.
MATCH (:<<start>>)-[r:<<type>>]->(:<<end>>)
WITH r LIMIT $most
RETURN collect(properties(r)) AS sample
