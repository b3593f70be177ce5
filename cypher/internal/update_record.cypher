// A null in $changes removes that property.
MATCH (n:RssNetwork {network: $network})
SET n += $changes
