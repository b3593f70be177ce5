"""The Cypher that rss runs, shipped as data."""
