// With $may_stay, a node that has a relationship with an outsider is set aside instead of deleted.
UNWIND $rows AS node
MATCH (n) WHERE elementId(n) = node AND coalesce(n.network, n.<<owner>>) = $network
FOREACH (edge IN [
  (n)-[r]-(other:<<kinds>>) WHERE coalesce(other.network, other.<<owner>>) = $network | r
] | DELETE edge)
WITH n, $may_stay AND COUNT { (n)--() } > 0 AS stays
FOREACH (_ IN CASE WHEN stays THEN [1] ELSE [] END |
  REMOVE n:<<label>>:RecoverySupplier:DisruptedSupplier:OrphanedProduct,
         n.recovery_selected, n.recovery_rank, n.recovery_gain,
         n.recovery_team, n.recovery_start, n.recovery_finish, n.<<owner>>
  SET n:<<former>>, n.network = $network)
FOREACH (_ IN CASE WHEN stays THEN [] ELSE [1] END | DETACH DELETE n)
