// The last state of the event that was kept on or before $day.
MATCH (kept:RssHistory {network: $network, kind: 'state', series: coalesce($event, '')})
WHERE kept.day <= $day
RETURN kept.fingerprint AS fingerprint, CASE WHEN $with_data THEN kept.data END AS data
ORDER BY kept.day DESC LIMIT 1
