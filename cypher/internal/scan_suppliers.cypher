// One pass over the suppliers: their number, and those that are flagged or may have a name in
// $folded. Only for $plain words does toLower do all that rss.model.names.fold does, so a supplier
// with any other name is returned too. An unreadable flag counts as set, so that a pull refuses it.
MATCH (s:Supplier) WHERE <<which>>
WITH s, <<id>> AS id, s.name AS name
WITH count(id) AS suppliers, collect(CASE
  WHEN id IS NULL OR coalesce(s.disrupted, false) = false
    AND id =~ $plain AND $folded[toLower(id)] IS NULL
    AND (name IS NULL OR name = id
      OR name =~ $plain AND $folded[toLower(toStringOrNull(name))] IS NULL)
  THEN null ELSE s
END) AS found
RETURN suppliers,
       [s IN found WHERE coalesce(toBooleanOrNull(coalesce(s.disrupted, false)), true) | elementId(s)] AS down,
       [s IN found | [elementId(s), <<supplier_id>>, <<supplier_name>>]] AS named
