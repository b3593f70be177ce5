"""Time the analyses, each beside the plain way to get the same answer.

Run it with `python benchmarks/analysis.py [explain critical horizon substitutes stress report]`.
All networks are synthetic. It fails if a fast answer differs from the plain one.
"""

import sys
import tempfile
import time

import numpy as np

from rss import SupplyNetwork, critical, explain, generate, solve, status, stress, write_report
from rss.model.evaluation import evaluate_stop
from rss.model.event import at_random, targeted
from rss.model.objective import Objective

SAMPLE = 40  # the plain way is timed on this many suppliers and scaled up


def timed(work, *arguments, repeat=1, **options):
    seconds = []
    for _ in range(repeat):
        started = time.perf_counter()
        result = work(*arguments, **options)
        seconds.append(time.perf_counter() - started)
    return min(seconds), result


def damaged(scale, tiers=2, times=False):
    network = generate(scale, tiers=tiers, times=times)
    choose = targeted if tiers == 2 else at_random
    return network.replace(disrupted=choose(network, 3_000 * scale, np.random.default_rng(0)))


def chain(depth):
    rows = [(f"f{i}", "part", f"f{i + 1}") for i in range(depth)]
    return SupplyNetwork.from_rows(rows + [(f"f{i}", "bolt", f"v{i}") for i in range(depth)])


def objective(network, down, cascade):
    return evaluate_stop(network, Objective(cascade=cascade), down).metrics.objective


def time_explain():
    for scale, tiers, k in ((1, 2, 18), (1, 4, 18), (100, 2, 1_800), (100, 4, 1_800)):
        network = damaged(scale, tiers)
        plan = solve(network, k, method="greedy", cascade=tiers > 2)
        seconds, _ = timed(explain, network, plan, repeat=3)
        print(
            f"explain, scale {scale}, {tiers} tiers, {len(plan.suppliers)} picks: {seconds:.3f} s"
        )


def time_critical():
    for title, network, cascade in (
        ("scale 1", damaged(1), False),
        ("scale 100", damaged(100), False),
        ("scale 100, 4 tiers", damaged(100, 4), True),
        ("chain 10,000 deep", chain(10_000), True),
    ):
        seconds, result = timed(critical, network, cascade=cascade, repeat=2)
        loss = {entry.id: entry.loss for entry in result.suppliers}
        now = Objective(cascade=cascade).damage(network)
        operating = np.flatnonzero(now.operating)
        sample = np.random.default_rng(0).choice(operating, SAMPLE).tolist()
        plain = 0.0
        for supplier in [*sample, network.suppliers.index(result.suppliers[0].id)]:
            down = network.disrupted.copy()
            down[supplier] = True
            spent, value = timed(objective, network, down, cascade)
            plain += spent * len(operating) / (SAMPLE + 1)
            if abs(result.objective - value - loss.get(network.suppliers[supplier], 0)) > 1e-9:
                sys.exit(f"critical is wrong about {network.suppliers[supplier]} ({title})")
        print(
            f"critical, {title}: {seconds:.3f} s; one evaluation per supplier about "
            f"{plain:.1f} s ({plain / seconds:.0f} times)"
        )


def time_horizon():
    for scale, tiers in ((1, 2), (10, 2), (10, 4)):
        network = damaged(scale, tiers, times=True)
        options = {"horizon": 60, "cascade": tiers > 2}
        outlook, _ = timed(status, network, **options, repeat=2)
        seconds, result = timed(critical, network, **options, repeat=2)
        plain, judged = 0.0, Objective(0, **options)
        for entry in result.suppliers[:SAMPLE]:
            down = network.disrupted | network.flags_for([entry.id])
            spent, evaluation = timed(evaluate_stop, network, judged, down)
            plain += spent * len(result.suppliers) / SAMPLE
            if abs(evaluation.metrics.lost_value - result.lost_value - entry.lost_value) > 0.01:
                sys.exit(f"critical is wrong about {entry.id} (scale {scale}, {tiers} tiers)")
        print(
            f"60 days, scale {scale}, {tiers} tiers: status {outlook:.2f} s; critical "
            f"{seconds:.2f} s; one evaluation per supplier {plain / seconds:.0f} times that"
        )


def time_substitutes():
    for tiers, teams in ((2, 3), (2, 10), (2, None), (4, 3), (4, 10)):
        network = damaged(1, tiers, times=True)
        plan = solve(network, horizon=60, teams=teams, method="greedy", cascade=tiers > 2)
        seconds, _ = timed(explain, network, plan, repeat=3)
        visits = len(plan.suppliers)
        print(f"explain, 60 days, {tiers} tiers, {teams} teams, {visits} visits: {seconds:.2f} s")


def time_stress():
    for title, tiers, options in (
        ("1,000 random", 2, {"random": 3_000}),
        ("1,000 targeted", 2, {"targeted": 3_000}),
        ("1,000 by country", 2, {"by": "country"}),
        ("1,000 random, 4 tiers", 4, {"random": 3_000, "cascade": True}),
        ("100 random, a plan for each", 2, {"random": 3_000, "k": 9}),
    ):
        seconds, _ = timed(stress, generate(tiers=tiers), **options, repeat=2)
        print(f"stress, {title}: {seconds:.2f} s")


def time_report():
    for scale, k, method in ((1, 18, "evns"), (100, 1_800, "greedy")):
        network = damaged(scale)
        plan = solve(network, k, method=method)
        with tempfile.TemporaryDirectory() as folder:
            seconds, path = timed(write_report, network, plan, f"{folder}/plan.html")
            print(f"report, scale {scale}: {seconds:.1f} s, {path.stat().st_size / 1e3:.0f} kB")


if __name__ == "__main__":
    timings = (
        time_explain,
        time_critical,
        time_horizon,
        time_substitutes,
        time_stress,
        time_report,
    )
    parts = {timing.__name__.removeprefix("time_"): timing for timing in timings}
    for name in sys.argv[1:] or parts:
        parts[name]()
