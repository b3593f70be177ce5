// Whether some supplier has one of these values.
RETURN EXISTS {
  MATCH (s:<<supplier_label>>) WHERE <<supplier_scope>> AND any(value IN [<<values>>] WHERE value >= 0)
} AS found
