// Whether a way leads from any one supplier to several places.
RETURN EXISTS { MATCH <<way>> WITH s, count(t) AS places WHERE places > 1 RETURN s } AS found
