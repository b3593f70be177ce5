// Picture: which bought parts run out on which day, and who supplies them, by the current plan.
MATCH (plan:RecoveryPlan {network: $network, current: true}) WHERE plan.event IS NULL
MATCH lack = (plan)-[short:SHORT_OF]->(part)
WHERE $supplier IS NULL OR $supplier IN short.suppliers
WITH plan, lack, short, part ORDER BY short.rank
WITH plan, collect({lack: lack, short: short, part: part}) AS rows
UNWIND range(0, size(rows) - 1) AS row
WITH plan, row, rows[row].lack AS lack, rows[row].short AS short, rows[row].part AS part
// Every part has a row. The first 30 are drawn, each with up to three suppliers.
RETURN short.name AS part, short.runs_out_on AS runs_out_on,
       short.runs_out_on_date AS runs_out_on_date, short.supplier_names AS suppliers,
       short.needed_by AS needed_by, short.units_short AS units_short,
       short.runs_out_on_with_plan AS runs_out_on_with_plan,
       short.runs_out_on_with_plan_date AS runs_out_on_with_plan_date, short.caption AS outcome,
       CASE WHEN row < 30 THEN [lack] + COLLECT {
         MATCH supply = ANY SHORTEST (part)-[:!(RECOVERS|FORECASTS|SHORT_OF|STOPS)]-{1,4}(s WHERE
           any(label IN labels(s) WHERE label IN plan.supplier_labels)
           AND any(key IN plan.supplier_keys WHERE toStringOrNull(coalesce(s[key], s.name)) IN short.suppliers))
         RETURN supply LIMIT 3
       } END AS picture
ORDER BY row
