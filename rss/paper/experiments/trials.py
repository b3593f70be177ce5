"""A trial is one search on one disruption: the unit that is run in parallel and resumed."""

import time
from dataclasses import dataclass
from functools import cache
from typing import Any, Self

import numpy as np

from rss.errors import InputError
from rss.model.disruptions import at_random, targeted
from rss.model.network import SupplyNetwork
from rss.model.objective import Objective
from rss.model.synthetic import SUPPLIERS, generate
from rss.paper.methods import evns
from rss.paper.methods.problem import Problem
from rss.paper.methods.run import Run
from rss.solver import solve

Row = dict[str, Any]

SCENARIOS = {"random": at_random, "targeted": targeted}

_DISRUPTED_SHARE, _HIGHEST_RATIO = 3_000 / SUPPLIERS, 0.01
_CURVE_STEPS = 10


@dataclass(frozen=True)
class Sizes:
    """The paper's 3,000 disrupted suppliers and its values of K, scaled to a network."""

    disrupted: int
    curve_k: tuple[int, ...]
    tuning_k: int
    ablation_k: int

    @classmethod
    def of(cls, network: SupplyNetwork) -> Self:
        if not network.suppliers:
            raise InputError("The network has no suppliers to disrupt. Load a supply table.")
        disrupted = round(_DISRUPTED_SHARE * len(network.suppliers))
        # On a small network 1% of the disrupted suppliers would be too few for a curve.
        most = max(round(_HIGHEST_RATIO * disrupted), min(_CURVE_STEPS, disrupted))
        steps = {round(most * step / _CURVE_STEPS) for step in range(_CURVE_STEPS + 1)}
        return cls(disrupted, tuple(sorted(steps)), max(1, round(most / 3)), round(most * 0.6))


@dataclass(frozen=True)
class Trial:
    scenario: str
    disrupted: int
    disruption_seed: int
    method: str
    k: int
    seed: int
    time_limit: float | None = None
    # Only `trace` reads these.
    candidate_share: float = evns.CANDIDATE_SHARE
    generations: int | None = None

    def damage(self, network: SupplyNetwork) -> SupplyNetwork:
        rng = np.random.default_rng(self.disruption_seed)
        return network.replace(disrupted=SCENARIOS[self.scenario](network, self.disrupted, rng))


def measure(network: SupplyNetwork, trial: Trial) -> Row:
    """Solve as `rss optimize` would."""
    _warm_up()
    plan = solve(
        trial.damage(network),
        trial.k,
        method=trial.method,
        seed=trial.seed,
        time_limit=trial.time_limit,
    )
    figures = plan.after.to_dict() | {"upper_bound": plan.upper_bound}
    return figures | _ending(plan.solve_seconds, plan.stop_reason)


def trace(network: SupplyNetwork, trial: Trial) -> Row:
    """Run a variant of the paper's EVNS, and keep the time and H of each improvement."""
    problem = Problem(trial.damage(network), Objective(), k=trial.k)
    started = time.thread_time()
    with Run(np.random.default_rng(trial.seed), trial.time_limit) as run:
        evns.search(
            problem,
            run,
            improve=evns.VARIANTS[trial.method],
            candidate_share=trial.candidate_share,
            generations=trial.generations,
        )
    cpu_seconds = time.thread_time() - started
    history = [(seconds, problem.objective(fitness)) for seconds, fitness in run.history]
    figures = {"objective": problem.objective(run.fitness), "history": history}
    return figures | {"cpu_seconds": cpu_seconds} | _ending(run.seconds, run.stop_reason)


def _ending(seconds: float, stop_reason: str) -> Row:
    if stop_reason == "interrupted":  # a search cut short must not pass for a result
        raise KeyboardInterrupt
    return {"seconds": seconds, "stop_reason": stop_reason}


@cache
def _warm_up() -> None:
    """Solve once, so that loading the solver takes nothing from a process's first time limit."""
    solve(Trial("targeted", 400, 0, "evns", 2, 0).damage(generate(0.1)), 2)
