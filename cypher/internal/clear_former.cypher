// A supplier that a replacing load set aside must not come back with a disruption that is over.
MATCH (s:FormerSupplier {network: $network, disrupted: true})
SET s.disrupted = false
