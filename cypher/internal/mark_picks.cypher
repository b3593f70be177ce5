// $picks maps supplier ids to the properties of their RECOVERS edge, and to their own marks.
<<among>>MATCH (s:<<supplier_label>>) WHERE <<supplier_scope>>
WITH s, $picks[<<supplier_id>>] AS pick WHERE pick IS NOT NULL
MATCH (plan:RecoveryPlan {network: $network, id: $id})
CREATE (plan)-[r:RECOVERS]->(s)
SET r = pick.edge
FOREACH (_ IN CASE WHEN $event IS NULL THEN [1] ELSE [] END |
  SET s:RecoverySupplier, s.recovery_selected = true, s += pick.marks)
RETURN collect(<<supplier_id>>) AS marked
