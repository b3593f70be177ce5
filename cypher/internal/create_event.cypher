// An entry of the log. The revision orders entries of the same instant.
MATCH (n:RssNetwork {network: $network})
CREATE (event:RssEvent {network: $network, time: datetime.realtime(), revision: n.revision})
SET event += $properties
