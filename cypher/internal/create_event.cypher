// An entry of the log. The revision orders entries of the same instant.
// Of the unnamed event's entries, only the latest keeps `flags_set`, which may be long.
FOREACH (earlier IN COLLECT {
  MATCH (earlier:RssEvent {network: $network}) WHERE $event IS NULL AND earlier.flags_set IS NOT NULL
  RETURN earlier
} | REMOVE earlier.flags_set)
WITH $network AS network
MATCH (n:RssNetwork {network: network})
CREATE (entry:RssEvent {network: network, event: $event, time: datetime.realtime(), revision: n.revision})
SET entry += $properties
