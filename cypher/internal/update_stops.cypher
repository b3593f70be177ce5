// $stops maps the keys of the suppliers whose link stays to its values. Every other link goes.
MATCH (:RssDisruption {network: $network, name: $name})-[stop:STOPS]->(s)
WITH stop, CASE WHEN s:<<supplier_label>> AND <<supplier_scope>> THEN $stops[<<supplier_id>>] END AS values
FOREACH (_ IN CASE WHEN values IS NULL THEN [] ELSE [1] END | SET stop += values)
FOREACH (_ IN CASE WHEN values IS NULL THEN [1] ELSE [] END | DELETE stop)
