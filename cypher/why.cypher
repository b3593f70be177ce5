// Picture: why each supplier is in the current plan, with the parts and goods that it helps.
MATCH (plan:RecoveryPlan {network: $network, current: true}) WHERE plan.event IS NULL
MATCH picked = (plan)-[pick:RECOVERS]->(s)
WITH plan, picked, pick, s, plan.suppliers[pick.rank - 1] AS id
WHERE $supplier IS NULL OR id = $supplier
// Browser draws 300 nodes. The first 25 picks share them.
WITH plan, picked, pick, s, id, $supplier IS NOT NULL OR pick.rank <= 25 AS is_drawn,
     CASE WHEN $supplier IS NULL THEN 2 + 12 / size(plan.suppliers) ELSE 20 END AS room
RETURN pick.rank AS rank, plan.supplier_names[pick.rank - 1] AS supplier, pick.reason AS reason,
       pick.saved_value AS saved_value, pick.value_without AS value_without, pick.parts AS parts,
       pick.start_date AS start_date, pick.finish_date AS finish_date,
       CASE WHEN is_drawn THEN [picked] + COLLECT {
         MATCH (plan)-[short:SHORT_OF]->(part) WHERE id IN short.suppliers
         WITH part ORDER BY short.rank LIMIT 20
         MATCH supply = ANY SHORTEST (s)-[:!(RECOVERS|FORECASTS|SHORT_OF|STOPS)]-{1,4}(part)
         RETURN supply
       }[..room] + COLLECT {
         MATCH hit = (plan)-[forecast:FORECASTS {finished: true}]->() WHERE id IN forecast.suppliers
         RETURN hit ORDER BY forecast.rank
       }[..room] END AS picture
ORDER BY rank
