// How many links a plan has now, and whether any of them names only some of its suppliers.
MATCH (plan:RecoveryPlan {network: $network, id: $id})
RETURN COUNT { (plan)-[:RECOVERS|FORECASTS|SHORT_OF]->() } AS links, EXISTS {
  (plan)-[forecast:FORECASTS]->() WHERE forecast.supplier_count > size(forecast.suppliers)
} AS has_cut_lists
