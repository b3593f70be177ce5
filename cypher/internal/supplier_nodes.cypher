// The suppliers with exactly these ids, by the index where a load has made it.
MATCH (s:Supplier {network: $network}) WHERE s.id IN $ids
RETURN collect([s.id, elementId(s)]) AS found
