"""Read a network out of Neo4j: all of it, or just the part that a disruption affects.

`network.py` builds a `SupplyNetwork` from the queries' rows, with `values.py` for its columns,
`items.py` for its items and shipments, and `own_query.py` for a mapping's own Cypher. `counts.py`
counts a network inside Neo4j, so that `affected_part.py` and `answer_part.py` need pull only a
part. `snapshot.py` adds the fingerprint that a plan is stored with. Without a pull, `times.py`
tells whether a network has times, and `units.py` whether it has units and which suppliers are its
own assemblies.
"""
