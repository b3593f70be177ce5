// Whether some product node of a mapped graph is a manufacturer too.
RETURN EXISTS {
  MATCH (p:<<product_label>>&<<manufacturer_label>>)
  WITH p, p AS m WHERE <<product_scope>> AND <<manufacturer_scope>>
  RETURN p
} AS found
