// A closed event keeps its entries, its links, its plans and its log.
MATCH (event:RssDisruption {network: $network, name: $event})
SET event.closed = datetime.realtime()
