// Where a part is used, with its quantity and stock: one part, or the whole bill.
MATCH (n:RssNetwork {network: $network})
MATCH (part:RssItem {network: $network})-[:USED_AS]->(line:Product)-[:REQUIRED_BY]->(parent:Manufacturer)
WHERE $part IS NULL OR part.id = $part
// The record names the properties, since a load leaves a user's own `quantity` alone.
RETURN part.id AS part, coalesce(parent.name, parent.id) AS used_in,
       line[n.quantity_property] AS quantity, part.unit AS unit,
       part.on_hand AS shared_on_hand, line[n.on_hand_property] AS own_on_hand,
       line[n.use_per_day_property] AS own_use_per_day,
       COLLECT {
         MATCH (s:Supplier)-[:SUPPLIES]->(line) RETURN DISTINCT coalesce(s.name, s.id) AS name ORDER BY name
       } AS suppliers
ORDER BY part, used_in
