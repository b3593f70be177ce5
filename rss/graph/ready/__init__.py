"""The ready queries of `rss query` and `rss browser`.

`runner` runs one, or writes it out for a link. Where a query's Cypher would be wrong, such as on a
mapped graph, `tables` and `pictures` work out its rows from the pulled network. `browser` makes
the link, and the style sheet.
"""
