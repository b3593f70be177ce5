// Each row is the element id of a shipment. Neo4j may have given that id to another relationship.
UNWIND $rows AS id
MATCH ()-[shipment]->(i) WHERE elementId(shipment) = id
WITH shipment, i SKIP 0 WHERE type(shipment) = 'SHIPPED' AND i:RssItem AND i.network = $network
DELETE shipment
