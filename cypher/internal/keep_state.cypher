// Keep the state of the event as that of $day, and drop the oldest states beyond $most bytes in all.
MERGE (kept:RssHistory {network: $network, kind: 'state', series: coalesce($event, ''), day: $day})
SET kept.fingerprint = $fingerprint, kept.data = $data, kept.bytes = $bytes
WITH COLLECT { MATCH (each:RssHistory {network: $network, kind: 'state'}) RETURN each ORDER BY each.day DESC } AS kept
WITH kept, reduce(sums = [0], each IN kept | sums + (last(sums) + each.bytes)) AS sums
FOREACH (each IN [i IN range(0, size(kept) - 1) WHERE sums[i + 1] > $most | kept[i]] | DELETE each)
