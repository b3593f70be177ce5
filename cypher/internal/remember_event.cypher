// rss reads only `entries`. `stops` lists the keys of those that are down, for users' own queries.
MATCH (event:RssDisruption {network: $network, name: $name})
SET event.entries = $entries, event.stops = $stops
