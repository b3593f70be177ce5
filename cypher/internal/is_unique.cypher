// Whether every node with a label has a value of its own under a key. Loaded nodes do not count.
WITH COLLECT { MATCH (n:RssNetwork) WHERE n.loaded_by IS NOT NULL RETURN n.network } AS loaded
MATCH (n:<<label>>) WHERE NOT coalesce(n.network IN loaded, false)
RETURN count(DISTINCT n.<<key>>) = count(n) AS is_unique
