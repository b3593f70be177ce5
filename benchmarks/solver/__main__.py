"""Measure the search beside its peers.

    python benchmarks/solver [PART...] [--reuse-peers]

The parts `cases`, `seeds` and `scale` run peers, and need `pip install ortools`. The parts `cases`
and `public` need ../shared.
"""

import argparse
import multiprocessing
import sys
import time
from collections import Counter
from dataclasses import replace
from pathlib import Path
from statistics import mean, median

import numpy as np
from instances import (
    Instance,
    cases,
    gap,
    generated,
    like_public,
    public,
    solve_and_measure,
    with_costs,
    with_weights,
)

from rss.model.evaluation import evaluate
from rss.solver.planning import sweep
from rss.solver.selection.arrays import arrays_of
from rss.solver.selection.model import build_model
from rss.solver.selection.state import adopt, empty_state

sys.path.append(str(Path(__file__).parents[1]))
from peers import LARGE_SETTINGS, Peers
from printing import print_result, table
from race import race

ROOT = Path(__file__).resolve().parents[2]
SEEDS = range(5)
DENSE_SHAPES = (
    *("sukp_100_85_0.10_0.75", "sukp_185_200_0.15_0.85", "sukp_300_285_0.15_0.85"),
    *("sukp_400_400_0.15_0.85", "sukp_500_485_0.10_0.75", "sukp_685_700_0.15_0.85"),
    *("sukp_1000_1000_0.10_0.75", "sukp_800_200_0.15_0.85", "sukp_1000_100_0.10_0.75"),
    *("sukp_3000_300_0.03_0.50", "bmcp_700_700_0.05_2000", "bmcp_1000_985_0.075_1500"),
)


def method_gap(instance: Instance, method: str, best: float) -> str:
    return f"{gap(instance.solve(method=method).after.objective, best):.1%}"


def part_cases(peers: Peers) -> str:
    """Finding and proving: the given paper-size cases, which were used in tuning"""
    return race(list(cases()), peers)


def part_seeds(peers: Peers) -> str:
    """Finding and proving: paper-size networks that played no part in tuning"""
    shapes = ((111, 2), (112, 2), (113, 4))
    return race(
        [generated(1, seed, k, tiers) for seed, tiers in shapes for k in (9, 18, 30)], peers
    )


def part_kinds(peers: Peers) -> str:
    """What the default proves, with weights, costs and cascades"""
    plain, tiered = (
        [(generated(1, seed, k, tiers), seed) for seed in range(111, 121) for k in (9, 18, 30)]
        for tiers in (2, 4)
    )
    rows = []
    for kind, instances in {
        "Plain": [instance for instance, _ in plain],
        "Weights": [with_weights(*pair) for pair in plain],
        "Costs and a budget": [with_costs(*pair) for pair in plain],
        "Cascade, four tiers": [instance for instance, _ in tiered],
    }.items():
        seconds, proven, greedy = [], 0, []
        for instance in instances:
            started = time.process_time()
            plan = instance.solve()
            seconds.append(time.process_time() - started)
            proven += plan.optimal
            greedy.append(
                gap(instance.solve(method="greedy").after.objective, plan.after.objective)
            )
        times = (f"{pick(seconds):.2f} s" for pick in (median, max))
        rows.append([kind, f"{proven} of {len(instances)}", *times, f"{mean(greedy):.1%}"])
    note = (
        "Targeted disruptions of ten paper-size networks (seeds 111 to 120), at K = 9, 18 and 30."
    )
    header = "Kind | Proven | Median CPU time | Longest | Mean `greedy` gap"
    return f"{note}\n\n{table(header, rows)}"


def part_proofs(peers: Peers) -> str:
    """Proofs against brute force"""
    sys.path.append(str(ROOT))
    from tests.solver.near_ties import check_proofs

    seeds = range(1_000, 3_000)
    counts = sum(map(check_proofs, seeds), Counter())
    return (
        f"No bound or proof was false on {len(seeds):,} small random models with weights, costs "
        "and cycles. Each was proven three times: from no plan, from just under the optimum, and "
        f"by `exact` without annealing. {counts['branched']:,} of them needed branching, and in "
        f"{counts['near_ties']:,} the two best values were under a millionth apart."
    )


def part_scale(peers: Peers) -> str:
    """Ten and a hundred times the paper's size"""
    columns = []
    for instance in (generated(scale, 101) for scale in (10, 100)):
        with multiprocessing.get_context("forkserver").Pool(1) as pool:
            plan, seconds, gigabytes = pool.apply(solve_and_measure, (instance, 10))
        untimed = instance.solve()
        others = [peers.run(peer, instance, 100.0).objective for peer in LARGE_SETTINGS] + [
            instance.solve(method=method, time_limit=10).after.objective
            for method in ("greedy", "evns-paper")
        ]
        columns.append(
            {
                "": instance.name,
                "Objective with no plan": f"{plan.before.objective:.4f}",
                "`evns`, 10 s": f"**{plan.after.objective:.4f}**",
                "Its bound, and gap to it": f"{plan.upper_bound:.4f}, {plan.gap:.1%}",
                "Its wall time and peak memory": f"{seconds:.2f} s, {gigabytes:.2f} GB",
                "`evns`, no limit": f"{untimed.after.objective:.4f}, {untimed.solve_seconds:.1f} s",
            }
            | {
                name: f"{objective:.4f}"
                for name, objective in zip(
                    ("HiGHS, 100 s", "CP-SAT, 100 s", "`greedy`", "`evns-paper`, 10 s at most"),
                    others,
                    strict=True,
                )
            }
        )
    header, *rows = [[label, *(column[label] for column in columns)] for label in columns[0]]
    return table(" | ".join(header), rows)


def part_large(peers: Peers) -> str:
    """How near to its bound a large plan comes in 10 s"""
    rows, kinds = [], {"weights": with_weights, "costs": with_costs}

    def row(name: str, instance: Instance) -> None:
        plan, greedy = instance.solve(time_limit=10), instance.solve(method="greedy")
        figures = (f"{value:.4f}" for value in (plan.after.objective, plan.upper_bound))
        behind = gap(greedy.after.objective, plan.upper_bound)
        rows.append([name, *figures, f"{plan.gap:.2%}", f"{behind:.1%}"])

    for scale in (10, 100):
        for instance in (generated(scale, seed) for seed in (101, 121, 122)):
            row(instance.name, instance)
    for kind, changed in kinds.items():
        row(f"100x, seed 123, with {kind}", changed(generated(100, 123), 123))
    row("100x, seed 123, four tiers", generated(100, 123, tiers=4))

    over = []
    for instance in (generated(1, seed) for seed in range(111, 121)):
        if (plan := instance.solve()).optimal:
            over.append(gap(plan.after.objective, instance.solve(method="greedy").upper_bound))
    return (
        "Seed 101 was used in tuning. The bound is that of the linear relaxation. At the paper's "
        f"size, {len(over)} proven optima lie {mean(over):.2%} under that bound on average "
        f"({min(over):.2%} to {max(over):.2%}).\n\n"
    ) + table("Network | Objective | Bound | Gap | `greedy` gap", rows)


def short_runs(instance: Instance) -> list[float]:
    return [instance.solve(time_limit=2, seed=seed).after.objective for seed in SEEDS]


def against_best(runs: list[tuple[Instance, list[float], float]]) -> str:
    """From (instance, the objectives of its runs, the best value)."""
    rows, reached = [], 0
    for instance, found, best in runs:
        gaps = [gap(objective, best) for objective in found]
        hits = sum(shortfall <= 0 for shortfall in gaps)
        reached += hits
        greedy = method_gap(instance, "greedy", best)
        rows.append([instance.name, f"{hits} of {len(gaps)}", f"{max(gaps):.2%}", greedy])
    summary = f"The best value was reached in {reached} of {len(runs) * len(SEEDS)} runs of 2 s."
    return f"{summary}\n\n" + table(
        "Instance | Seeds that reach it | Worst gap | `greedy` gap", rows
    )


def part_public(peers: Peers) -> str:
    """Public coverage (BMCP) and set-union knapsack (SUKP) instances"""
    return (
        "The best known values are those of Wei, Yu, Hao and Ren (2026), whose runs had 500 to "
        "600 s. These instances were used in tuning. "
    ) + against_best([(one, short_runs(one), one.best_known) for one in public()])


def part_dense(peers: Peers) -> str:
    """Generated instances of those kinds, which played no part in tuning"""
    runs = []
    for instance in (like_public(shape, seed=7) for shape in DENSE_SHAPES):
        found, longer = short_runs(instance), instance.solve(time_limit=10, seed=len(SEEDS))
        runs.append((instance, found, max(*found, longer.after.objective)))
    return (
        "A name gives the items, the elements, the density and the limit. No optimum is known: "
        "the best value is that of the short runs and of one more run of 10 s. "
    ) + against_best(runs)


def part_sweep(peers: Peers) -> str:
    """A curve of 30 points beside 30 separate searches"""
    rows = []
    for instance in (generated(1, 101), generated(1, 101, tiers=4)):
        limits, request = range(1, 31), replace(instance, k=30).request()
        started = time.process_time()
        apart = [replace(instance, k=k).solve().after.objective for k in limits]
        one = (time.process_time() - started) / len(limits)
        for name, rough in (("`rss curve`", False), ("A report's curve", True)):
            started, began = time.process_time(), time.perf_counter()
            swept = sweep(request, limits, rough=rough)
            seconds, wall = time.process_time() - started, time.perf_counter() - began
            gaps = [gap(s.after.objective, a) for s, a in zip(swept, apart, strict=True)]
            tiers = "four tiers" if instance.cascade else "two tiers"
            figures = (f"{seconds / one:.1f}", f"{mean(gaps):.3%}", f"{max(gaps):.2%}")
            rows.append([f"{name}, {tiers}", f"{wall:.1f} s", f"{seconds:.1f} s", *figures])
    return table("Curve | Time | CPU time | In average searches | Mean gap | Worst gap", rows)


def part_incremental(peers: Peers) -> str:
    """Adding or dropping one supplier: the search's incremental copy beside the plain rule"""
    rows = []
    for instance in (generated(1, 101), generated(1, 101, tiers=4)):
        network, objective, down = instance.network, instance.objective, instance.network.disrupted
        now, best = objective.damage(network), objective.damage(network, down & False)
        model = build_model(instance.request(), now, best, down)
        arrays = arrays_of(model)
        state, everyone = empty_state(arrays), np.ones(len(model.cost), bool)
        started = time.process_time()
        for plan in (everyone, ~everyone) * 100:
            adopt(arrays, state, plan)
        copy = (time.process_time() - started) / (200 * len(everyone))
        days = instance.request().days
        started = time.process_time()
        for _ in range(200):
            evaluate(network, objective, days)
        rule = (time.process_time() - started) / 200
        tiers = "four tiers" if instance.cascade else "two tiers"
        rows.append([tiers, f"{copy * 1e6:.2f} µs", f"{rule * 1e6:.0f} µs", f"{rule / copy:,.0f}"])
    note = "The mean over adding every disrupted supplier in turn, and then dropping each."
    return f"{note}\n\n" + table(
        "Network | Incremental, CPU time | `rss.model.damage` | Ratio", rows
    )


PARTS = {
    part.__name__.removeprefix("part_"): part
    for part in (
        part_cases,
        part_seeds,
        part_kinds,
        part_proofs,
        part_scale,
        part_large,
        part_public,
        part_dense,
        part_sweep,
        part_incremental,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--reuse-peers", action="store_true", help="keep their last results")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"unknown part {min(unknown)!r}; choose from {', '.join(PARTS)}")
    peers = Peers(ROOT / "build/solver-peers.json", reuse=arguments.reuse_peers)
    for instance in (generated(1, 0), like_public(DENSE_SHAPES[0], 0)):
        instance.solve()  # so that no timed run compiles
    for name in arguments.parts or PARTS:
        text = PARTS[name](peers)
        print_result(PARTS[name].__doc__, text)


if __name__ == "__main__":
    main()
