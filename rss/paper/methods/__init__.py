"""The paper's EVNS, its three ablations and its four baselines, written as the paper gives them.

They are here to be compared with. The default search of rss is in `rss.solver.selection`.

`by_name.py` runs a method by its name. Each method takes a `Problem`, which holds what can be
chosen, and a `Run`, which holds the clock and the best plan so far.
"""


def search(method, network, objective, *, k, budget, include, exclude, rng, time_limit, progress):  # type: ignore  # TEMPORARY
    from rss.paper.methods.by_name import run_method
    from rss.paper.methods.problem import Problem
    from rss.paper.methods.run import Run

    run = Run(rng, time_limit, progress)
    problem = Problem(network, objective, k=k, budget=budget, forced=include, barred=exclude)
    return run_method(method, problem, run), run.stop_reason
