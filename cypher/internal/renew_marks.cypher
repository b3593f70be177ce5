// After a merge or its undo: the marks of these suppliers follow the current plan's RECOVERS.
MATCH (s:Supplier|FormerSupplier|MergedSupplier) WHERE s.network = $network AND s.id IN $ids
WITH s, CASE WHEN s:Supplier THEN head([
  (plan:RecoveryPlan)-[pick:RECOVERS]->(s)
  WHERE plan.current AND plan.network = $network AND plan.event IS NULL | pick
]) END AS pick
REMOVE s:RecoverySupplier, s.recovery_selected
SET s.recovery_rank = pick.rank, s.recovery_gain = pick.gain
FOREACH (_ IN CASE WHEN pick IS NULL THEN [] ELSE [1] END |
  SET s:RecoverySupplier, s.recovery_selected = true)
WITH s, pick WHERE $has_schedules
SET s.recovery_team = pick.team, s.recovery_start = pick.start, s.recovery_finish = pick.finish
