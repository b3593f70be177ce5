"""Everything that talks to Neo4j. Nothing else imports the driver, or knows what is stored.

`graph.py` holds `connect` and `Graph`, whose methods hand their work to the other modules:

    store/      what is stored of a network, with its locks and transactions
    sync/       loads a reading, and writes only what differs
    pull/       reads a network back: all of it, or the part that a disruption affects
    history/    the log, and the nodes of stored plans; `plans.py` stores and reads those
    backup/     writes a network to a file, and brings it back
    local/      the server that rss starts for those who have none

`connection.py`, `credentials.py` and `driver_errors.py` reach a server. `mapping.py` and
`cypher_fragments.py` fit the queries to a graph with other labels. The Cypher is in `cypher/`.
"""
