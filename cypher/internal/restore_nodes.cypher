// Create nodes. Each row is a position in a block of the backup, and all the properties of that
// node. The result pairs each position with the element id that its node got.
UNWIND $rows AS row
CREATE (n:<<labels>>)
SET n = row[1]
RETURN collect([row[0], elementId(n)]) AS nodes
