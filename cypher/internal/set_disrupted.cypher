// Flag the suppliers in $stop. Unflag those in $restore or, with $clear, all others.
// Those in $ended get a flag even if they had none, since a mapping's table may have stopped them.
<<among>>MATCH (s:<<supplier_label>>) WHERE <<supplier_scope>>
WITH s, <<supplier_id>> AS id, coalesce(toBooleanOrNull(coalesce(<<disrupted>>, false)), 'unreadable') AS was
WITH s, id, was, CASE WHEN id IN $stop THEN true WHEN $clear OR id IN $restore THEN false ELSE was END AS now
FOREACH (_ IN CASE WHEN now <> was OR id IN $ended THEN [1] ELSE [] END | SET <<disrupted>> = now)
RETURN collect(CASE WHEN now = true THEN elementId(s) END) AS down
