// The id and the element id of every node of one kind.
MATCH (<<node>>:<<label>>) WHERE <<scope>>
RETURN collect([<<id>>, elementId(<<node>>)]) AS nodes
