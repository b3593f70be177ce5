// As restore_nodes, onto the former node in row[2], so that outsiders keep their relationships.
UNWIND $rows AS row
MATCH (n) WHERE elementId(n) = row[2] AND n.network = $network
REMOVE n:FormerSupplier:FormerProduct:FormerManufacturer:FormerRssItem
SET n:<<labels>>, n = row[1]
RETURN collect([row[0], elementId(n)]) AS nodes
