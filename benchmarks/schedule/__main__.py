"""Measure the search for a schedule.

    python benchmarks/schedule [PART...]

The parts `paper` and `unseen` need `pip install ortools`; `paper` and `tardiness` need ../shared.
"""

import argparse
import multiprocessing
import sys
import time
from pathlib import Path
from statistics import median

import numpy as np
from cases import FRESH, Case, at_scale, generated, over_bound, paper_size, tardiness, variants

from rss.model.days import days_of
from rss.model.objective import Objective
from rss.solver.schedule.building import build_model
from rss.solver.schedule.greedy import savings
from rss.solver.schedule.state import arrays_of, unaided_state

sys.path.append(str(Path(__file__).parents[1]))
import day_model
from printing import print_result, table

SEEDS = range(5)
PEER_SECONDS = 100
BEST_PEER = "CP-SAT, 2 workers"  # on the paper-size case
UNSEEN = range(131, 135)  # seeds of networks that no other part uses


def part_paper() -> str:
    """Schedules: the paper-size case beside a day-indexed model"""
    case, rows = paper_size(), []
    greedy = case.solve(method="greedy")
    for label, plans in {
        "`greedy`": [greedy],
        "`evns`, no limit": [case.solve(seed=seed) for seed in SEEDS],
        "`evns`, 2 s": [case.solve(seed=seed, time_limit=2) for seed in SEEDS],
        "`evns`, 10 s": [case.solve(seed=seed, time_limit=10) for seed in SEEDS],
    }.items():
        losses = [plan.after.lost_value for plan in plans]
        bound = min(plan.least_lost_value for plan in plans)
        worst, seconds = max(map(over_bound, plans)), median(p.solve_seconds for p in plans)
        figures = (f"{value:,.0f}" for value in (median(losses), max(losses), bound))
        rows.append([label, *figures, f"{worst:.3f}", f"{seconds:.1f} s"])
    for peer in day_model.PEERS:
        answer = day_model.run(peer, case, PEER_SECONDS)
        lost, least = answer.lost_value, answer.least_lost_value
        if lost < bound or least > min(losses):
            raise AssertionError(f"{peer} and the search contradict each other's bounds")
        ratio = f"{lost / least:.3f}" if least else "none"
        figures = (f"{lost:,.0f}", "", f"{least:,.0f}", ratio, f"{answer.seconds:.1f} s")
        rows.append([peer, *figures])
    return (
        f"The synthetic automotive table with 3,000 suppliers disrupted, 60 days and 3 teams. It "
        f"loses {greedy.before.lost_value:,.0f} with no help, and was used in tuning. `evns` ran "
        f"with {len(SEEDS)} seeds. Each peer has the two best settings that we found, and its "
        "time leaves out building the model.\n\n"
    ) + table("Method | Median loss | Worst loss | Bound | Worst loss / bound | Time", rows)


def part_unseen() -> str:
    """Schedules: beside the best peer, on networks that played no part in tuning"""
    rows = []
    for seed in UNSEEN:
        case = Case("", generated(1, seed))
        plans = [case.solve(), case.solve(time_limit=10)]
        peer = day_model.run(BEST_PEER, case, PEER_SECONDS)
        losses = [*(plan.after.lost_value for plan in plans), peer.lost_value]
        best = min(losses)
        bound = max(plans[-1].least_lost_value, peer.least_lost_value)
        excess = [f"{loss / best - 1:.2%}" for loss in losses]
        rows.append([seed, f"{best:,.0f}", f"{best / bound:.3f}", *excess])
    header = "Seed | Best loss | Best loss / bound | `evns`, no limit | `evns`, 10 s"
    return (
        "Generated networks of the paper's size, over 60 days with 3 teams. No optimum is known. "
        "The last three columns say by how much each run loses more than the best of them.\n\n"
    ) + table(f"{header} | {BEST_PEER}, {PEER_SECONDS} s", rows)


def part_tardiness() -> str:
    """Schedules: weighted tardiness instances of OR-Library"""
    groups: dict[tuple[int, int], list] = {}
    for case in tardiness():
        plan = case.solve(time_limit=5)
        if plan.least_lost_value > case.best_known:
            raise AssertionError(f"{case.name}: the bound lies above a known schedule")
        excess = (plan.after.lost_value - case.best_known) / (case.best_known or 1)
        key = (len(case.network.suppliers), case.asked["teams"])
        groups.setdefault(key, []).append((excess <= 0, plan.optimal, excess, plan.solve_seconds))
    rows = []
    for (jobs, teams), runs in sorted(groups.items()):
        best, proven, excess, seconds = zip(*runs, strict=True)
        figures = (f"{sum(best)} of {len(runs)}", sum(proven), f"{max(excess):.4%}")
        rows.append([jobs, teams, *figures, f"{median(seconds):.2f} s"])
    hits = [run[0] for runs in groups.values() for run in runs]
    return (
        f"One run of at most 5 s each. The best known value was reached on {sum(hits)} of "
        f"{len(hits)}; 18 of them were used in tuning. The values for 2 and 4 teams are those of "
        "Pessoa and others (2010).\n\n"
    ) + table("Jobs | Teams | Best known | Proven optimal | Worst excess | Median time", rows)


def part_variants() -> str:
    """Schedules: other questions, on networks that played no part in tuning"""
    rows = []
    for cases in zip(*map(variants, FRESH), strict=True):
        began = time.process_time()
        plans = [case.solve() for case in cases]
        seconds = (time.process_time() - began) / len(cases)
        greedy = [case.solve(method="greedy") for case in cases]
        excess = [
            (1 - first.after.objective) / (1 - plan.after.objective) - 1
            for first, plan in zip(greedy, plans, strict=True)
        ]
        rows.append(
            [
                cases[0].name,
                ", ".join(f"{over_bound(plan):.3f}" for plan in plans),
                ", ".join(f"{more:.0%}" for more in excess),
                f"{seconds:.1f} s",
            ]
        )
    return (
        "Two generated networks of the paper's size, over 60 days with 3 teams unless the row says "
        "otherwise, and with no time limit.\n\n"
    ) + table("Question | Loss / bound | `greedy` loses more by | Mean CPU time", rows)


def part_scale() -> str:
    """Schedules: ten times the paper's size"""
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        runs = {scale: pool.apply(at_scale, (scale,)) for scale in (1, 10)}
    rows = [
        [
            f"{scale}x",
            3 * scale,
            picks,
            f"{ratio:.3f}",
            f"{wall:.1f} s",
            f"{cpu:.1f} s",
            f"{memory:.2f} GB",
        ]
        for scale, (picks, ratio, wall, cpu, memory) in runs.items()
    ]
    return (
        f"Generated networks, over 60 days and with no time limit. The larger takes "
        f"{runs[10][2] / runs[1][2]:.1f} times as long, and {runs[10][3] / runs[1][3]:.1f} times "
        "the CPU time.\n\n"
    ) + table("Size | Teams | Picks | Loss / bound | Time | CPU time | Peak memory", rows)


def part_incremental() -> str:
    """Schedules: the search's incremental copy beside the plain rule"""
    rows = []
    for label, tiers in (("two tiers", 2), ("four tiers", 4)):
        network, objective = generated(1, FRESH[0], tiers), Objective(0, tiers > 2, 60)
        days = days_of(network)
        cost = np.zeros(len(network.suppliers), np.int64)
        arrays = arrays_of(build_model(network, objective, days, days.down, cost))
        state, jobs = unaided_state(arrays), np.tile(np.arange(len(arrays.days)), 200)
        began = time.process_time()
        savings(arrays, state, jobs, 0.0)
        between = time.process_time()
        for _ in range(50):
            objective.outage(network, days)
        fast, plain = (between - began) / len(jobs), (time.process_time() - between) / 50
        rows.append(
            [label, f"{fast * 1e6:.2f} µs", f"{plain * 1e6:,.0f} µs", f"{plain / fast:,.0f}"]
        )
    return "The mean over helping each supplier in turn.\n\n" + table(
        "Network | Incremental, CPU time | `rss.model.outage` | Ratio", rows
    )


PARTS = {
    part.__name__.removeprefix("part_"): part
    for part in (
        part_paper,
        part_unseen,
        part_tardiness,
        part_variants,
        part_scale,
        part_incremental,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parts = parser.parse_args().parts or list(PARTS)
    if unknown := set(parts) - set(PARTS):
        parser.error(f"unknown part {min(unknown)!r}; choose from {', '.join(PARTS)}")
    Case("", generated(0.2, 0)).solve(time_limit=0.01)  # so that no timed run compiles
    for name in parts:
        text = PARTS[name]()
        print_result(PARTS[name].__doc__, text)


if __name__ == "__main__":
    main()
