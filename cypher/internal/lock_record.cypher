// Every write starts here, so the writes to one network take turns.
MERGE (n:RssNetwork {network: $network})
ON CREATE SET n.format_version = $format_version, n.revision = 0, n.mapped = $mapped
SET n.revision = n.revision + 1
RETURN properties(n) AS record
