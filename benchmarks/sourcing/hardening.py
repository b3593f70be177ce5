"""`rss harden` at the paper's size, beside the obvious rule and a plain model on HiGHS."""

import threading
import time

import numpy as np
from scipy.sparse import block_array, csr_array, eye_array

import rss
from rss.analysis.scenarios import choose_draw
from rss.model.event import targeted
from rss.model.objective import Objective

SCENARIOS, PEER_SECONDS = 200, 100
# Name -> (tiers, suppliers that are disrupted already, the arguments of rss.harden).
CASES = {
    "a tenth at random": (2, 0, {"n": 10}),
    "3,000 at random": (2, 0, {"n": 20, "random": 3_000}),
    "by country": (2, 0, {"n": 10, "by": "country"}),
    "a tenth, after an event": (2, 3_000, {"n": 20}),
    "cascade, 4 tiers": (4, 0, {"n": 20, "random": 1_500, "cascade": True}),
    "60 days": (2, 0, {"n": 10, "random": 1_500, "horizon": 60}),
}
PEER_CASES = (
    "a tenth at random",
    "by country",
    "3,000 at random",
)  # HiGHS may still run after the last


def network_for(name):
    tiers, disrupted, options = CASES[name]
    network = rss.generate(tiers=tiers, times="horizon" in options)
    return network.replace(disrupted=targeted(network, disrupted, np.random.default_rng(0)))


def ours(names=CASES):
    """The target is 10 s."""
    rss.harden(rss.generate(0.05), 1, random=150, scenarios=3)  # loads the search
    for name in names:
        network, wall, cpu = network_for(name), time.perf_counter(), time.process_time()
        found = rss.harden(network, **CASES[name][2], scenarios=SCENARIOS)
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        drawn, fresh = (
            f"{trial.before.objective:.6f} -> {trial.after.objective:.6f} "
            f"(obvious rule {trial.obvious_rule.objective:.6f})"
            for trial in (found, found.fresh)
        )
        print(
            f"{name}: {drawn}, at most {found.upper_bound:.6f}; fresh {fresh}; "
            f"{wall:.1f} s, CPU {cpu:.1f} s",
            flush=True,
        )


def peer(names=PEER_CASES):
    """HiGHS gets 100 s of CPU time for each case, and the building of its model is free."""
    for name in names:
        base, worth, rows, picks = plain_model(network_for(name), CASES[name][2])
        wall, cpu = time.perf_counter(), time.process_time()
        value, bound = on_highs(worth, rows, picks, CASES[name][2]["n"])
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        print(
            f"{name}, HiGHS: {base + value:.6f}, at most {min(base + bound, 1):.6f}; "
            f"{wall:.1f} s, CPU {cpu:.1f} s",
            flush=True,
        )


def plain_model(network, options):
    """A variable for each candidate, and for each product and manufacturer in each scenario."""
    draw = choose_draw(network, 0, options.get("random"), None, None, options.get("by"))
    objective, part = Objective(), np.unique(network.products, return_inverse=True)[1]
    works = np.array([~(network.disrupted | draw.failing(network, n)) for n in range(SCENARIOS)])
    scenario, product = np.nonzero((network.sources @ works.T.astype(int)).T == 0)
    sellers = [np.unique(network.sources[part == kind].indices) for kind in range(part.max() + 1)]
    firms = len(network.manufacturers)
    gates, gate = np.unique(scenario * firms + network.required_by[product], return_inverse=True)
    able = [
        sellers[part[p]][works[n, sellers[part[p]]]] for n, p in zip(scenario, product, strict=True)
    ]
    need, each = np.repeat(np.arange(len(able)), list(map(len, able))), np.arange(len(able))
    pairs = product[need] * len(network.suppliers) + np.concatenate(able)
    covers = csr_array((np.ones(len(need)), (need, np.unique(pairs, return_inverse=True)[1])))
    picks, needs = covers.shape[1], eye_array(len(able))
    inputs = csr_array((np.ones(len(able)), (each, gate)))
    rows = [
        [csr_array(np.ones((1, picks))), None, None],
        [-covers, needs, None],
        [None, -needs, inputs],
    ]
    of_product, of_firm = objective.worth(network)
    worth = np.r_[np.zeros(picks), of_product[product], of_firm[gates % firms]] / SCENARIOS
    return 1 - worth.sum(), worth, block_array(rows, format="csr"), picks


def on_highs(worth, rows, picks, n):
    """(value, bound). Only the first `picks` variables are whole."""
    import highspy

    highs, count, scale = highspy.Highs(), len(worth), 1e6
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    every, limits = np.arange(count, dtype=np.int32), np.r_[n, np.zeros(rows.shape[0] - 1)]
    highs.addVars(count, np.zeros(count), np.ones(count))
    highs.changeColsCost(count, every, -scale * worth)
    highs.changeColsIntegrality(picks, every[:picks], np.ones(picks, np.uint8))
    entries = rows.nnz, rows.indptr[:-1], rows.indices, rows.data
    highs.addRows(len(limits), np.full(len(limits), -np.inf), limits, *entries)
    found = {"value": 0.0, "bound": np.inf}
    highs.cbMipImprovingSolution.subscribe(
        lambda event: found.update(value=-event.data_out.objective_function_value / scale)
    )
    highs.cbMipInterrupt.subscribe(
        lambda event: found.update(bound=-event.data_out.mip_dual_bound / scale)
    )
    # Its own limit counts wall time, and it overruns that by far; so it runs in a thread.
    deadline, thread = (
        time.process_time() + PEER_SECONDS,
        threading.Thread(target=highs.run, daemon=True),
    )
    thread.start()
    while thread.is_alive() and time.process_time() < deadline:
        thread.join(0.2)
    if thread.is_alive():
        return found["value"], found["bound"]
    info = highs.getInfo()
    return -info.objective_function_value / scale, -info.mip_dual_bound / scale
