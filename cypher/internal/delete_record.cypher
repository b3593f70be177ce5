// The last step in deleting a network.
MATCH (n:RssNetwork {network: $network})
DETACH DELETE n
