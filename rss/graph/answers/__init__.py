"""The answers that a plan keeps in the graph, so that Browser can show them.

    (:RecoveryPlan)-[:RECOVERS {reason, ...}]->(supplier)
    (:RecoveryPlan)-[:FORECASTS {stops_on, ...}]->(manufacturer or item)
    (:RecoveryPlan)-[:SHORT_OF {runs_out_on, ...}]->(product or item)

`plan_answers` gathers them before the network is locked, from `picks`, `forecasts` and `parts`.
`links` writes them to the nodes that `nodes` finds. `checks` says what keeps a query from trusting
them.
"""
