// When each manufacturer stops within a horizon, for lack of what, and its loss; worst first.
// Two tiers: `rss status --horizon DAYS --cascade` follows failures further.
// This knows no units, dates, lead days, shipments or partial stops. With any, date() fails with the advice.
WITH date(CASE WHEN EXISTS {
  MATCH (i:RssItem {network: $network}) WHERE coalesce(i.demand_per_day, i.use_per_day) IS NOT NULL
} OR EXISTS {
  MATCH (n:RssNetwork {network: $network}) WHERE coalesce(n.use_per_day_property, n.lead_days_property) IS NOT NULL
} OR EXISTS {
  MATCH (:RssItem {network: $network})<-[:SHIPPED]-(:Supplier)
} OR EXISTS {
  MATCH (s:Supplier) WHERE coalesce(s.network, 'default') = $network
    AND any(day IN [s.stopped_on, s.back_on] WHERE valueType(day) CONTAINS 'DATE')
} OR EXISTS {
  MATCH (s:Supplier) WHERE coalesce(s.network, 'default') = $network
    AND toBooleanOrNull(s.disrupted) AND s.rss_output_share > 0
} THEN 'This network has units, dates, lead days, shipments or partial stops. Run: rss query outlook' END) AS refusal
WHERE refusal IS NULL
MATCH (m:Manufacturer)<-[:REQUIRED_BY]-(p:Product)
WHERE coalesce(m.network, 'default') = $network
  AND NOT EXISTS {
    (p)<-[:SUPPLIES]-(s:Supplier)
    WHERE NOT coalesce(toBooleanOrNull(s.disrupted), false)
      AND all(share IN [(p)<-[same:SUPPLIES]-(s) | same.capacity_share] WHERE share IS NULL)
  }
WITH DISTINCT m, p
// The day on which each supplier is back, and the share that it then delivers.
WITH m, p, coalesce(toFloatOrNull(p.stock_days), 0.0) AS stock, COLLECT {
  MATCH (p)<-[r:SUPPLIES]-(s:Supplier)
  WITH s, coalesce(max(toFloatOrNull(r.capacity_share)), 1.0) AS share
  WITH share, CASE WHEN toBooleanOrNull(s.disrupted) THEN toFloatOrNull(s.recovery_days) ELSE 0.0 END AS day
  WHERE day < $horizon
  RETURN {day: day, share: share} ORDER BY day
} + [{day: $horizon, share: 1.0}] AS arrivals
// From one arrival to the next, the share that is lacking uses up the stock.
WITH m, p, stock, reduce(now = {day: 0.0, lacking: 1.0, short: 0.0}, next IN arrivals | {
  day: next.day,
  lacking: CASE WHEN now.lacking - next.share > 1e-9 THEN now.lacking - next.share ELSE 0.0 END,
  short: now.short + now.lacking * (next.day - now.day),
  runs_out: coalesce(now.runs_out, CASE
    WHEN now.short + now.lacking * (next.day - now.day) - stock > 1e-9
    THEN now.day + (stock - now.short) / now.lacking
  END)
}) AS last
WHERE last.runs_out IS NOT NULL
WITH m, round(last.runs_out, 9) AS runs_out, last.short - stock AS late,
     coalesce(toStringOrNull(p.name), toString(p.id)) AS product
ORDER BY runs_out, round(late, 9) DESC, product
WITH m, min(runs_out) AS stops_on, max(late) AS lost_days, head(collect(product)) AS product
RETURN toString(coalesce(m.id, m.name)) AS id, coalesce(toStringOrNull(m.name), toString(m.id)) AS name,
       stops_on, lost_days, lost_days * toFloatOrNull(m.value_per_day) AS lost_value, product
ORDER BY round(coalesce(lost_value, 0.0), 6) DESC, round(lost_days, 9) DESC, stops_on, id
