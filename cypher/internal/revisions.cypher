// How many transactions rss has committed to standard graphs in this database, and to this network.
MATCH (n:RssNetwork) WHERE n.mapped IS NULL
RETURN sum(n.revision - coalesce(n.skipped_revisions, 0)) AS commits,
       sum(CASE WHEN n.network = $network THEN n.revision ELSE 0 END) AS revision
