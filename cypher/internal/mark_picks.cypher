// $picks maps supplier ids to their rank and gain.
MATCH (s:<<supplier_label>>) WHERE <<supplier_scope>>
WITH s, $picks[<<supplier_id>>] AS pick WHERE pick IS NOT NULL
MATCH (plan:RecoveryPlan {network: $network, id: $id})
SET s:RecoverySupplier, s.recovery_selected = true,
    s.recovery_rank = pick.rank, s.recovery_gain = pick.gain
CREATE (plan)-[:RECOVERS {rank: pick.rank, gain: pick.gain}]->(s)
RETURN count(s) AS marked
