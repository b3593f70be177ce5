// Each row is a place in a block of the backup, and all the properties of that node.
UNWIND $rows AS row
CREATE (n:<<labels>>)
SET n = row[1]
RETURN collect([row[0], elementId(n)]) AS nodes
