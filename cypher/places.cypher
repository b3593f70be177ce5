// Each supplier's place, the disrupted first. It is null where unknown or outdated by a change.
MATCH (s:Supplier) WHERE coalesce(s.network, 'default') = $network
WITH s, CASE WHEN s.rss_place_from = [value IN [
  coalesce(s.latitude, s.lat),
  coalesce(s.longitude, s.lon, s.lng, s.long),
  coalesce(s.city, s.town, s.ort, s.stadt, s.ville, s.ciudad),
  coalesce(s.state, s.province, s.prefecture, s.state_province, s.region),
  coalesce(s.country, s.country_code, s.country_region, s.country_name, s.land, s.pays, s.pais)
] | coalesce(toStringOrNull(value), '')] THEN s.rss_place END AS place
RETURN toString(coalesce(s.id, s.name)) AS id, toString(coalesce(s.name, s.id)) AS name,
       coalesce(toBooleanOrNull(s.disrupted), false) AS disrupted,
       place.latitude AS latitude, place.longitude AS longitude
ORDER BY disrupted DESC, id
