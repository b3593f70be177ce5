// What rss keeps about a network.
MATCH (n:RssNetwork {network: $network})
RETURN properties(n) AS record
