// Take the previous plan's marks off its suppliers.
MATCH (s:<<supplier_label>>) WHERE <<supplier_scope>> AND (s:RecoverySupplier OR s.recovery_selected)
REMOVE s:RecoverySupplier, s.recovery_selected, s.recovery_rank, s.recovery_gain
