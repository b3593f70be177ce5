// The properties of the first nodes with a label, but for those that rss has made.
WITH COLLECT { MATCH (n:RssNetwork) WHERE n.loaded_by IS NOT NULL RETURN n.network } AS loaded
MATCH (n:<<label>>)
WHERE NOT coalesce(n.network IN loaded, false)
  AND none(label IN labels(n) WHERE label STARTS WITH 'Rss' OR label = 'RecoveryPlan')
WITH n LIMIT $most
RETURN collect(properties(n)) AS sample
