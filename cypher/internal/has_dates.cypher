// Whether a supplier has a date of a stop or of a return. A text under such a name counts too.
RETURN EXISTS {
  MATCH (s:<<supplier_label>>) WHERE <<supplier_scope>> AND coalesce(<<properties>>) IS NOT NULL
} AS found
