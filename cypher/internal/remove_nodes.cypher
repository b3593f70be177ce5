// A node that a plan or a user's relationship points to is relabelled, so that these survive.
UNWIND $rows AS id
MATCH (n:<<label>> {network: $network, id: id})
FOREACH (edge IN [(n)-[r:SUPPLIES|REQUIRED_BY|SELLS_AS]-(other) WHERE other.network = $network | r] |
  DELETE edge)
WITH n, COUNT { (n)--() } > 0 AS is_referred_to
FOREACH (_ IN CASE WHEN is_referred_to THEN [1] ELSE [] END |
  REMOVE n:<<label>>:RecoverySupplier:DisruptedSupplier,
         n.recovery_selected, n.recovery_rank, n.recovery_gain
  SET n:<<former>>)
FOREACH (_ IN CASE WHEN is_referred_to THEN [] ELSE [1] END | DELETE n)
