// The items as columns, 2,000 a record: their ids, and the values of each further property.
MATCH (i:RssItem {network: $network}) WHERE i.id IS NOT NULL AND toStringOrNull(i.id) <> ''
WITH collect(i) AS items
UNWIND range(0, size(items) - 1, 2000) AS start
WITH [i IN items[start..start + 2000] | properties(i)] AS part
WITH part, reduce(seen = ['network', 'id', 'name'], i IN part |
  CASE WHEN all(key IN keys(i) WHERE key IN seen) THEN seen
  ELSE seen + [key IN keys(i) WHERE NOT key IN seen] END
)[3..] AS keys
RETURN [i IN part | toString(i.id)] AS ids, keys, [key IN keys | [i IN part | i[key]]] AS values
