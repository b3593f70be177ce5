// A supplier that was set aside or merged must not come back with a disruption that is over.
MATCH (s:FormerSupplier|MergedSupplier) WHERE s.network = $network AND s.disrupted = true
SET s.disrupted = false
