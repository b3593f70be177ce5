// The log of a network without its plans, oldest first.
MATCH (event:RssEvent {network: $network})
RETURN properties(event) AS event
ORDER BY event.revision
