// Each row is a supplier's id, an item's id, and the properties of a shipment.
UNWIND $rows AS row
MATCH (s:Supplier {network: $network, id: row[0]})
MATCH (i:RssItem {network: $network, id: row[1]})
CREATE (s)-[shipment:SHIPPED]->(i)
SET shipment = row[2]
