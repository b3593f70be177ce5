// The suppliers that have stopped before their latest stop, with the dates of those stops.
<<among>>MATCH (s:<<supplier_label>>) WHERE <<supplier_scope>> AND s.rss_earlier_stops IS NOT NULL
RETURN <<supplier_id>> AS id, s.rss_earlier_stops AS dates
