// The name of each of the network's named events, and whether it is closed.
MATCH (event:RssDisruption {network: $network})
RETURN event.name AS name, event.closed IS NOT NULL AS is_closed
ORDER BY name
