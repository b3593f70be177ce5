// The shipments, 2,000 a record.
MATCH (i:RssItem {network: $network}) WHERE i.id IS NOT NULL
MATCH (s:Supplier)-[r:SHIPPED]->(i) WHERE <<supplier_scope>>
WITH collect([elementId(r), <<supplier_id>>, toString(i.id), r.in_transit, r.arrives_on, r.plant]) AS shipments
UNWIND range(0, size(shipments) - 1, 2000) AS start
RETURN shipments[start..start + 2000] AS shipments
