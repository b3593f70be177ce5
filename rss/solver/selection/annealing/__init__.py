"""The variable neighbourhood search, which anneals, and in dense models adds tabu search.

- `annealer` is the main loop. It runs rounds, each in one neighbourhood.
- `neighbourhood` scales each neighbourhood to the problem.
- `supplier_moves`, `manufacturer_moves` and `tabu_moves` are the neighbourhoods' compiled steps.
- `markov_chain` is what those steps share: temperature, the price of spending and random draws.
"""
