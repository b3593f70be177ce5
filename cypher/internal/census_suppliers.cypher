// One pass over the suppliers: how many there are, and those that are flagged or may have a name in
// $folded. Only for $plain words does toLower do all that rss.model.names.fold does.
MATCH (s:Supplier) WHERE coalesce(s.network, 'default') = $network
WITH s, <<supplier_id>> AS id, s.name AS name WHERE id IS NOT NULL
WITH count(*) AS suppliers, count(DISTINCT id) AS ids, collect(CASE
  WHEN coalesce(s.disrupted, false) = false AND id =~ $plain AND $folded[toLower(id)] IS NULL
    AND (name IS NULL OR name = id
      OR name =~ $plain AND $folded[toLower(toStringOrNull(name))] IS NULL)
  THEN null ELSE s
END) AS found
RETURN suppliers, ids < suppliers AS has_twins,
       [s IN found WHERE coalesce(toBooleanOrNull(coalesce(s.disrupted, false)), true) | elementId(s)] AS down,
       [s IN found | [elementId(s), <<supplier_id>>, <<supplier_name>>]] AS named
