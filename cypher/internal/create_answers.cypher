// Each row is the element id of a node that is hit, and the properties of the plan's link to it.
MATCH (plan:RecoveryPlan {network: $network, id: $id})
UNWIND $rows AS row
MATCH (hit) WHERE elementId(hit) = row[0]
CREATE (plan)-[answer:<<type>>]->(hit)
SET answer = row[1]
