// The fingerprints of what the latest load that had any has kept of each kind.
MATCH (kept:RssHistory {network: $network}) WHERE kept.kind IN ['stock', 'shipments']
WITH kept.kind AS kind, collect(kept) AS records, max(kept.revision) AS latest
UNWIND [each IN records WHERE each.revision = latest] AS kept
RETURN kept.fingerprint AS fingerprint
