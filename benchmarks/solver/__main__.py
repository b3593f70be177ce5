"""Measure the search beside its peers, and write the tables of docs/benchmarks-search.md.

    python benchmarks/solver [PART...] [--reuse-peers]

The peers need `pip install ortools`; the parts `cases` and `public` need ../shared.
"""

import argparse
import multiprocessing
import sys
import time
from dataclasses import replace
from pathlib import Path
from statistics import mean, median

import numpy as np
from instances import Instance, cases, generated, public, solve_and_measure
from peers import Peers

from rss.model.disruptions import at_random
from rss.solver import sweep
from rss.solver.request import checked_request
from rss.solver.selection.arrays import arrays_of
from rss.solver.selection.model import build_model
from rss.solver.selection.state import adopt, empty_state

sys.path.append(str(Path(__file__).parents[1]))
from page import table, write

ROOT = Path(__file__).resolve().parents[2]
SEEDS = range(5)
EQUAL = 1e-8  # the optima are given to nine decimals


def gap(objective: float, best: float) -> float:
    return 0.0 if abs(best - objective) < EQUAL else 1 - objective / best


def default_runs(instance: Instance, best: float) -> tuple[list[float], float]:
    """The gap of each seed, and the median time."""
    plans = [instance.solve(seed=seed) for seed in SEEDS]
    if any(plan.upper_bound < best - EQUAL for plan in plans):
        raise AssertionError(f"{instance.name}: a bound lies under a known plan")
    return [gap(p.after.objective, best) for p in plans], median(p.solve_seconds for p in plans)


def method_gap(instance: Instance, method: str, best: float) -> str:
    return f"{gap(instance.solve(method=method).after.objective, best):.1%}"


def part_cases(peers: Peers) -> str:
    """Paper-size cases with proven optima"""
    rows, hits, ratios = [], [], []
    for case in cases():
        gaps, seconds = default_runs(case, case.best_known)
        times = [peers.run(peer, case, 100.0).seconds for peer in peers.NAMES]
        hits += [g == 0 for g in gaps]
        if case.name.startswith("targeted"):
            ratios.append(seconds / min(times))
        rows.append(
            [case.name, f"{gaps.count(0)} of {len(gaps)}"]
            + [f"{t:.3f} s" if t < 1 else f"{t:.1f} s" for t in (seconds, *times)]
            + [method_gap(case, method, case.best_known) for method in ("greedy", "evns-paper")]
        )
    header = "Case | Optimal runs | `evns` | HiGHS | CP-SAT | `greedy` gap | `evns-paper` gap"
    return (
        f"The default found the optimum in {sum(hits)} of {len(hits)} runs. On the targeted cases "
        f"it took {median(ratios):.3f} of the faster peer's time (median). The peers' times "
        f"include their proof; the default proves only the random cases.\n\n{table(header, rows)}"
    )


def part_seeds(peers: Peers) -> str:
    """Paper-size networks from seeds that played no part in tuning"""
    rows, hits = [], []
    for instance in (generated(1, seed, k) for seed in (101, 102, 103) for k in (9, 18, 30)):
        proof = instance.solve(method="exact")
        if not proof.optimal:
            raise AssertionError(f"{instance.name}: the exact method ended without a proof")
        best = proof.after.objective
        gaps, seconds = default_runs(instance, best)
        hits += [g == 0 for g in gaps]
        runs = f"{gaps.count(0)} of {len(gaps)}"
        times = [f"{seconds:.2f} s", f"{proof.solve_seconds:.1f} s"]
        rows.append([instance.name, runs, f"{max(gaps):.2%}", *times])
    header = "Network | Optimal runs | Worst gap | `evns` | `exact`"
    summary = f"The default found the optimum in {sum(hits)} of {len(hits)} runs."
    return f"{summary}\n\n{table(header, rows)}"


def part_scale(peers: Peers) -> str:
    """Ten and a hundred times the paper's size"""
    columns = []
    for instance in (generated(scale, 101) for scale in (10, 100)):
        with multiprocessing.get_context("forkserver").Pool(1) as pool:
            plan, seconds, gigabytes = pool.apply(solve_and_measure, (instance, 10))
        untimed = instance.solve()
        others = [peers.run(peer, instance, 100.0).objective for peer in peers.NAMES] + [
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


def part_public(peers: Peers) -> str:
    """Public coverage (BMCP) and set-union knapsack (SUKP) instances"""
    rows, gaps = [], {"bmcp": [], "sukp": []}
    for instance in public():
        shortfall = gap(instance.solve(time_limit=10).after.objective, instance.best_known)
        gaps[instance.name[:4]].append(shortfall)
        greedy = method_gap(instance, "greedy", instance.best_known)
        rows.append([instance.name, f"{shortfall:.2%}", greedy])
    summary = " ".join(
        f"{family.upper()}: mean gap {mean(found):.2%}, best known value reached on "
        f"{sum(g <= 0 for g in found)} of {len(found)}."
        for family, found in gaps.items()
    )
    return (
        "One run of 10 s each. The best known values are those of Wei, Yu, Hao and Ren (2026), "
        f"whose runs had 500 to 600 s. Some of these instances were used in tuning. {summary}\n\n"
        + table("Instance | `evns` gap | `greedy` gap", rows)
    )


def part_cascade(peers: Peers) -> str:
    """Cascades through four tiers, at the paper's size"""
    instances = [generated(1, seed, k, tiers=4) for seed in (101, 102) for k in (9, 18, 30)]
    rows = []
    for instance in [*instances, generated(1, 101, 9, tiers=4, choose=at_random)]:
        highs = peers.run("HiGHS", instance, 60.0)
        gaps, seconds = default_runs(instance, highs.objective)
        rows.append(
            [
                instance.name,
                f"{highs.seconds:.2f} s" + ("" if highs.proven else ", no proof"),
                f"{seconds:.2f} s",
                f"{seconds / highs.seconds:.2f}",
                f"{gaps.count(0)} of {len(gaps)}",
                f"{max(gaps):.2%}",
                method_gap(instance, "greedy", highs.objective),
            ]
        )
    header = "Network | HiGHS | `evns` | Time ratio | Equal runs | Worst gap | `greedy` gap"
    return f"Gaps are to the best plan that HiGHS finds in 60 s.\n\n{table(header, rows)}"


def part_sweep(peers: Peers) -> str:
    """A curve of 30 points beside 30 separate searches"""
    rows = []
    for instance in (generated(1, 101), generated(1, 101, tiers=4)):
        limits, started = range(1, 31), time.perf_counter()
        request = checked_request(instance.network, instance.objective, 30)
        swept = sweep(request, limits)
        seconds = time.perf_counter() - started
        apart = [replace(instance, k=k).solve() for k in limits]
        gaps = [
            gap(s.after.objective, a.after.objective) for s, a in zip(swept, apart, strict=True)
        ]
        cost = seconds / mean(plan.solve_seconds for plan in apart)
        tiers = "four tiers" if instance.cascade else "two tiers"
        rows.append(
            [tiers, f"{seconds:.2f} s", f"{cost:.1f}", f"{mean(gaps):.3%}", f"{max(gaps):.2%}"]
        )
    return table("Network | Sweep | In average searches | Mean gap | Worst gap", rows)


def part_incremental(peers: Peers) -> str:
    """Adding or dropping one supplier: the search's incremental copy beside the plain rule"""
    rows = []
    for instance in (generated(1, 101), generated(1, 101, tiers=4)):
        network, objective, down = instance.network, instance.objective, instance.network.disrupted
        now, best = objective.damage(network), objective.damage(network, down & False)
        model = build_model(checked_request(network, objective, 1), now, best, down)
        arrays = arrays_of(model)
        state, everyone = empty_state(arrays), np.ones(len(model.cost), bool)
        started = time.process_time()
        for plan in (everyone, ~everyone) * 100:
            adopt(arrays, state, plan)
        copy = (time.process_time() - started) / (200 * len(everyone))
        started = time.process_time()
        for _ in range(200):
            objective.score(network, objective.damage(network))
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
        part_scale,
        part_public,
        part_cascade,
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
    generated(1, 0).solve()  # so that no timed run compiles
    for name in arguments.parts or PARTS:
        text = PARTS[name](peers)
        print(f"\n{PARTS[name].__doc__}\n\n{text}", flush=True)
        write(PARTS[name].__doc__, f"solver {name}", text)


if __name__ == "__main__":
    main()
