// The element ids of the suppliers whose id is in $ids.
MATCH (s:Supplier) WHERE <<which>> AND <<id>> IN $ids
RETURN collect([<<id>>, elementId(s)]) AS found
