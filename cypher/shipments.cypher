// What is on its way, of one part or of all, by the day of arrival. No day stands for today.
MATCH (s:Supplier)-[shipment:SHIPPED]->(part:RssItem {network: $network})
WHERE $part IS NULL OR part.id = $part
RETURN shipment.arrives_on AS arrives_on, part.id AS part, shipment.in_transit AS in_transit,
       part.unit AS unit, coalesce(s.name, s.id) AS supplier,
       coalesce(toBooleanOrNull(s.disrupted), false) AS disrupted, shipment.plant AS plant
ORDER BY arrives_on IS NOT NULL, arrives_on, part, supplier, in_transit
