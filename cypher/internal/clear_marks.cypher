// Take the previous plan's marks off its suppliers. Only a schedule has made those of the times.
MATCH (s:<<supplier_label>>) WHERE <<supplier_scope>> AND (s:RecoverySupplier OR s.recovery_selected)
REMOVE s:RecoverySupplier, s.recovery_selected, s.recovery_rank, s.recovery_gain
WITH s WHERE $has_schedules
REMOVE s.recovery_team, s.recovery_start, s.recovery_finish
