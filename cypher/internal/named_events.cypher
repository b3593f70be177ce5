// The network's named events, or those in $names, each with its links to the network's suppliers.
MATCH (event:RssDisruption {network: $network})
WHERE $names IS NULL OR event.name IN $names
RETURN event.name AS name, event.opened AS opened, event.closed AS closed, event.entries AS entries,
  COLLECT {
    MATCH (event)-[stop:STOPS]->(s:<<supplier_label>>)
    WHERE <<supplier_scope>> AND <<supplier_id>> IS NOT NULL
    RETURN [<<supplier_id>>, <<supplier_name>>, properties(stop)]
  } AS links, COUNT { (event)-[:STOPS]->() } AS all_links
ORDER BY opened, name
