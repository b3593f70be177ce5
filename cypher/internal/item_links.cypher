// The links that rss has drawn to the items: their ends' ids, for 2,000 items a record.
MATCH (i:RssItem {network: $network}) WHERE i.id IS NOT NULL
WITH collect(i) AS items
UNWIND range(0, size(items) - 1, 2000) AS start
WITH items[start..start + 2000] AS part
RETURN [i IN part | i.id] AS ids,
       [i IN part | [(i)-[:USED_AS {by_name: true}]->(p:Product) WHERE p.id IS NOT NULL | p.id]] AS products,
       [i IN part | [(i)<-[:MAKES {by_name: true}]-(m:Manufacturer) WHERE m.id IS NOT NULL | m.id]] AS makers
