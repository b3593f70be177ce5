// The counts and the lists of shipments that an event needs if it began on $first_day, oldest first.
// Those are all later ones, and of each series the last one before.
MATCH (kept:RssHistory {network: $network}) WHERE kept.kind IN ['stock', 'shipments']
WITH kept ORDER BY kept.revision, kept.day
WITH kept.series AS series, collect(kept) AS records
UNWIND [each IN records WHERE each.day <= $first_day][-1..] + [each IN records WHERE each.day > $first_day] AS kept
RETURN kept.kind AS kind, kept.data AS data ORDER BY kept.revision, kept.day
