"""How one network is kept in Neo4j.

`schema.py` declares what is stored. `network_store.py` reads and writes it in single
transactions, and `job.py` in many. `members.py` says which nodes belong to a network, and
`networks.py` lists and deletes networks.
"""
