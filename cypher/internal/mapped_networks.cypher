// Every mapped network that rss has stored something for.
MATCH (n:RssNetwork) WHERE n.mapped IS NOT NULL
RETURN n.network AS name
