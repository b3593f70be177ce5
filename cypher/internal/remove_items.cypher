// Each row is the id of an item that has no values any more. A user's relationship keeps its node.
UNWIND $rows AS id
MATCH (i:RssItem {network: $network, id: id})
WHERE COUNT { (i)--() } = COUNT { (i)<-[:FORECASTS|SHORT_OF]-(:RecoveryPlan) }
DETACH DELETE i
