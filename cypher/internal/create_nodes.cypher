// Each row holds all the properties of a new supplier or manufacturer.
UNWIND $rows AS row
CREATE (n:<<label>>)
SET n = row
