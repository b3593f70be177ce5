// Browser styles select by label only, so :DisruptedSupplier follows the flag. rss reads the flag.
MATCH (s:<<supplier_label>>) WHERE <<supplier_scope>>
WITH s, $labelled AND coalesce(toBooleanOrNull(<<disrupted>>), false) AS wanted
WHERE wanted <> (s:DisruptedSupplier)
WITH s, wanted LIMIT $limit
FOREACH (_ IN CASE WHEN wanted THEN [1] ELSE [] END | SET s:DisruptedSupplier)
FOREACH (_ IN CASE WHEN wanted THEN [] ELSE [1] END | REMOVE s:DisruptedSupplier)
