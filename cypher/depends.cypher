// Picture: the finished goods that depend on stopped suppliers, through all tiers, by the current plan.
MATCH (plan:RecoveryPlan {network: $network, current: true}) WHERE plan.event IS NULL
MATCH (plan)-[forecast:FORECASTS {finished: true}]->()
WHERE $supplier IS NULL OR $supplier IN forecast.suppliers
WITH plan, forecast ORDER BY forecast.rank
WITH plan, collect(forecast) AS forecasts
UNWIND range(0, size(forecasts) - 1) AS row
WITH plan, row, forecasts[row] AS forecast, endNode(forecasts[row]) AS good
// Every good has a row. The first eight are drawn, each down to three parts and their suppliers.
RETURN forecast.name AS finished_good, forecast.supplier_names AS depends_on,
       forecast.supplier_count AS stopped_suppliers, forecast.stops_on AS stops_on,
       forecast.stops_on_date AS stops_on_date,
       forecast.lost_value AS lost_value, forecast.lost_value_with_plan AS lost_value_with_plan,
       CASE WHEN row < 8 THEN [good] + COLLECT {
         // The way leads through what the good lacks, and through other nodes such as contracts.
         MATCH way = ANY SHORTEST (good)(()-[:!(RECOVERS|FORECASTS|SHORT_OF|STOPS)]-(next) WHERE
           any(key IN plan.node_keys WHERE toStringOrNull(next[key]) IN forecast.through)
           OR none(label IN labels(next) WHERE label IN plan.node_labels)
         ){0,90}(part WHERE EXISTS {
           (part)<-[short:SHORT_OF]-(plan) WHERE $supplier IS NULL OR $supplier IN short.suppliers
         })
         WITH way, part LIMIT 3
         MATCH (part)<-[short:SHORT_OF]-(plan)
         WITH way, part, [id IN short.suppliers WHERE $supplier IS NULL OR id = $supplier] AS sources
         RETURN [way] + COLLECT {
           MATCH supply = ANY SHORTEST (part)-[:!(RECOVERS|FORECASTS|SHORT_OF|STOPS)]-{1,4}(s WHERE
             any(label IN labels(s) WHERE label IN plan.supplier_labels)
             AND any(key IN plan.supplier_keys WHERE toStringOrNull(coalesce(s[key], s.name)) IN sources))
           RETURN [supply] + [stop = (s)<-[:STOPS]-(event:RssDisruption {network: $network})
             WHERE event.name IN split(plan.event, ' + ') | stop] LIMIT 2
         }
       } END AS picture
ORDER BY row
