// What the latest entry of the unnamed event's log says of the flags.
MATCH (entry:RssEvent {network: $network}) WHERE entry.event IS NULL
RETURN entry.flags_set AS flags_set, entry.disrupted AS disrupted
ORDER BY entry.revision DESC, entry.time DESC LIMIT 1
