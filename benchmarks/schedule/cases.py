"""The cases of the schedule benchmarks, each a network and the arguments of `solve`."""

import csv
import resource
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

import rss
from rss.model.event import targeted

SHARED = Path(__file__).resolve().parents[3] / "shared"
FRESH = (101, 102)  # seeds of networks that played no part in tuning
_DISRUPTED = 3_000 / 5_579  # of the suppliers, as in the paper


@dataclass(frozen=True)
class Case:
    name: str
    network: rss.SupplyNetwork
    asked: dict = field(default_factory=lambda: {"horizon": 60, "teams": 3})
    best_known: float | None = None

    def solve(self, **more) -> rss.Schedule:
        return rss.solve(self.network, **self.asked, **more)


def paper_size() -> Case:
    network = rss.read(SHARED / "timed/automotive.csv.gz").network
    down = (SHARED / "cases/targeted-1.txt").read_text().split()
    return Case("automotive, targeted-1", network.with_disruption(down))


def tardiness() -> Iterator[Case]:
    """Each job is the sole supplier of one manufacturer's one product."""
    with (SHARED / "timed/tardiness-jobs.csv").open() as table:
        jobs = list(csv.DictReader(table))
    with (SHARED / "timed/tardiness-best.csv").open() as table:
        rows = list(csv.DictReader(table))
    for row in rows:
        own, teams = [job for job in jobs if job["instance"] == row["instance"]], int(row["teams"])
        days, weight, due = (
            np.array([int(job[key]) for job in own]) for key in ("days", "weight", "due")
        )
        network = rss.SupplyNetwork.from_rows(
            (f"m{job:03}", "part", f"s{job:03}") for job in range(len(own))
        ).replace(
            disrupted=np.ones(len(own)),
            help_days=days,
            value_per_day=weight,
            stock_days=due // teams,
        )
        asked = {"horizon": int(days.sum()), "teams": teams}
        yield Case(row["instance"], network, asked, float(row["best"]))


def generated(scale: float, seed: int, tiers: int = 2) -> rss.SupplyNetwork:
    network = rss.generate(scale, seed=seed, tiers=tiers, times=True)
    count = round(_DISRUPTED * len(network.suppliers))
    return network.replace(disrupted=targeted(network, count, np.random.default_rng(seed)))


def variants(seed: int) -> Iterator[Case]:
    """One generated network of the paper's size, asked in many ways."""
    network, rng = generated(1, seed), np.random.default_rng(seed)
    usual = {"horizon": 60, "teams": 3}
    fractions = {
        name: getattr(network, name) * rng.uniform(0.8, 1.2, len(getattr(network, name)))
        for name in ("help_days", "recovery_days", "stock_days")
    }
    shares = rng.choice([0.3, 0.5, 0.75, 1, 1, 1], network.supplies.nnz)
    costs = rng.integers(1, 20, len(network.suppliers))
    yield Case("3 teams", network)
    yield Case("1 team", network, usual | {"teams": 1})
    yield Case("10 teams", network, usual | {"teams": 10})
    yield Case("theta 0.5", network, usual | {"theta": 0.5})
    yield Case("fractions of days", network.replace(**fractions))
    yield Case("shares on half the edges", network.replace(capacity_share=shares))
    yield Case("a budget", network.replace(recovery_cost=costs), usual | {"budget": 120})
    yield Case("K = 40, no teams", network, {"horizon": 60, "k": 40})
    yield Case("four tiers, cascade", generated(1, seed, 4), usual | {"cascade": True})
    never_back = network.replace(recovery_days=None)
    yield Case("a year, 5 teams, none back unaided", never_back, {"horizon": 365, "teams": 5})


def over_bound(plan) -> float:
    """The loss as a multiple of its bound."""
    return (1 - plan.after.objective) / (1 - plan.upper_bound)


def at_scale(scale: int) -> tuple[int, float, float, float, float]:
    """For a fresh process: picks, loss over bound, wall time, CPU time, and peak memory in GB."""
    case = Case("", generated(scale, FRESH[0]), {"horizon": 60, "teams": 3 * scale})
    case.solve(time_limit=0.01)  # loads the kernels
    wall, cpu = time.perf_counter(), time.process_time()
    plan = case.solve()
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    return len(plan.suppliers), over_bound(plan), wall, cpu, memory
