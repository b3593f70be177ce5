// Link an event to the suppliers whose keys are in $stops. A key that no node has is passed over.
MATCH (s:<<supplier_label>>) WHERE $stops[<<supplier_id>>] IS NOT NULL AND <<supplier_scope>>
WITH collect(s) AS suppliers
MATCH (event:RssDisruption {network: $network, name: $name})
UNWIND suppliers AS s
CREATE (event)-[stop:STOPS]->(s)
SET stop += $stops[<<supplier_id>>]
