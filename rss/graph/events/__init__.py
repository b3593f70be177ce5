"""Named events, which keep who is down on nodes of rss's own.

    (:Disruption:RssDisruption {network, name, opened, closed})-[:STOPS {recovery_days}]->(supplier)

`entries` says what an event knows, and `nodes` stores that. `applying` lays events over a pulled
network. `changing` stops and restores suppliers, `surveys` does so from a table, and `listing`
lists and closes events. `flags` warns whoever asks about the unnamed event.
"""
