// Picture: what stops on which day, with no help and with the current plan; the earliest first.
MATCH (plan:RecoveryPlan {network: $network, current: true}) WHERE plan.event IS NULL
MATCH hit = (plan)-[forecast:FORECASTS]->()
// Every one has a row. The 60 that lose most are drawn.
RETURN forecast.name AS name, forecast.stops_on AS stops_on, forecast.stops_on_date AS stops_on_date,
       forecast.for_lack_of AS for_lack_of, forecast.lost_days AS lost_days,
       forecast.lost_value AS lost_value,
       forecast.stops_on_with_plan AS stops_on_with_plan,
       forecast.stops_on_with_plan_date AS stops_on_with_plan_date,
       forecast.lost_value_with_plan AS lost_value_with_plan, forecast.caption AS outcome,
       CASE WHEN forecast.rank <= 60 THEN hit END AS picture
ORDER BY stops_on, forecast.rank
