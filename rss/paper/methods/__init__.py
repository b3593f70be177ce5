"""The paper's EVNS, its three ablations and its four baselines, written as the paper gives them.

They are here to be compared with. The default search of rss is in `rss.solver.selection`.

`by_name.py` runs a method by its name. Each method takes a `Problem`, which holds what can be
chosen, and a `Run`, which holds the clock and the best plan so far.
"""
