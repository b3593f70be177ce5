// The ids of one label's nodes in a network.
MATCH (n:<<label>> {network: $network}) WHERE n.id IS NOT NULL
RETURN collect(n.id) AS ids
