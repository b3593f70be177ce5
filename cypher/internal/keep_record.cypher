// Keep a count or a list of shipments. Those of its series that it takes back go, as do the oldest.
MATCH (n:RssNetwork {network: $network})
FOREACH (old IN COLLECT {
  MATCH (old:RssHistory {network: $network, series: $properties.series})
  WHERE old.first_day >= $properties.day OR old.fingerprint = $properties.fingerprint
  RETURN old
} + COLLECT {
  MATCH (old:RssHistory {network: $network, series: $properties.series}) WHERE old.day < $kept_from
  RETURN old ORDER BY old.revision DESC SKIP 1
} | DELETE old)
CREATE (kept:RssHistory {network: $network, revision: n.revision})
SET kept += $properties
