// The log of a network without its plans, oldest first. It holds the entries of all its events.
MATCH (entry:RssEvent {network: $network})
RETURN properties(entry) AS event
ORDER BY entry.revision, entry.time
