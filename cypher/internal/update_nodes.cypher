// Properties that a row does not name stay as they are.
UNWIND $rows AS row
MATCH (n:<<label>> {network: $network, id: row[0]})
SET n += row[1]
