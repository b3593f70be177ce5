// Every network in the database, whether rss made it or not.
MATCH (m:Manufacturer) WHERE coalesce(m.id, m.name) IS NOT NULL
RETURN DISTINCT toString(coalesce(m.network, 'default')) AS name
UNION
MATCH (n:RssNetwork) WHERE n.loaded_by IS NOT NULL OR n.unfinished IS NOT NULL
RETURN n.network AS name
