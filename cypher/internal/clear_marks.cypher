// Take the previous plan's marks off its suppliers. Only a schedule has made those of the times.
UNWIND COLLECT { MATCH (s:RecoverySupplier) RETURN s } + COLLECT {
  MATCH (plan:RecoveryPlan {network: $network, current: true})-[:RECOVERS]->(s)
  WHERE plan.event IS NULL RETURN s
} AS s
WITH s WHERE s:<<supplier_label>> AND <<supplier_scope>>
REMOVE s:RecoverySupplier, s.recovery_selected, s.recovery_rank, s.recovery_gain
WITH s WHERE $has_schedules
REMOVE s.recovery_team, s.recovery_start, s.recovery_finish
