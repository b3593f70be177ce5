"""A trial is one search on one disruption: the unit that is run in parallel and resumed.

A journal knows a trial by its repr, and by the name of the function that ran it. So `Trial`, its
fields, `measure` and `trace` keep their names.
"""

import time
from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np

from rss.errors import InputError
from rss.messages.experiments import no_suppliers_to_disrupt
from rss.model.event import at_random, targeted
from rss.model.network import SupplyNetwork
from rss.model.objective import Objective
from rss.model.result import JsonObject
from rss.model.synthetic import SUPPLIERS, generate
from rss.paper.methods import evns
from rss.paper.methods.problem import Problem
from rss.paper.methods.run import Run
from rss.solver.answer import solve

SCENARIOS = {"random": at_random, "targeted": targeted}

# The paper disrupts 3,000 suppliers, and helps up to 1% of those.
_DISRUPTED_SHARE = 3_000 / SUPPLIERS
_HIGHEST_RATIO = 0.01
_CURVE_STEPS = 10


@dataclass(frozen=True)
class CaseSizes:
    """The paper's 3,000 disrupted suppliers and its values of K, scaled to a network."""

    disrupted: int
    curve_k: tuple[int, ...]  # in the paper 0, 3, ... 30
    tuning_k: int  # 10
    ablation_k: int  # 18

    @classmethod
    def of(cls, network: SupplyNetwork) -> Self:
        """Scale the paper's sizes by the network's number of suppliers."""
        if not network.suppliers:
            raise InputError(no_suppliers_to_disrupt())
        disrupted = round(_DISRUPTED_SHARE * len(network.suppliers))
        # On a small network 1% of the disrupted suppliers would be too few for a curve.
        highest_k = max(round(_HIGHEST_RATIO * disrupted), min(_CURVE_STEPS, disrupted))
        steps = {round(highest_k * step / _CURVE_STEPS) for step in range(_CURVE_STEPS + 1)}
        return cls(
            disrupted=disrupted,
            curve_k=tuple(sorted(steps)),
            tuning_k=max(1, round(highest_k / 3)),
            ablation_k=round(highest_k * 0.6),
        )


@dataclass(frozen=True)
class Trial:
    """Which suppliers to disrupt, and how to search for K of them to help."""

    scenario: str  # a key of SCENARIOS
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
        """Return the network with this trial's disruption."""
        rng = np.random.default_rng(self.disruption_seed)
        down = SCENARIOS[self.scenario](network, self.disrupted, rng)
        return network.replace(disrupted=down)


def measure(network: SupplyNetwork, trial: Trial) -> JsonObject:
    """Solve a trial as `rss optimize` would, and return the plan's figures."""
    _warm_up()
    plan = solve(
        trial.damage(network),
        trial.k,
        method=trial.method,
        seed=trial.seed,
        time_limit=trial.time_limit,
    )
    _raise_if_interrupted(plan.stop_reason)
    return {
        **plan.after.to_dict(),
        "upper_bound": plan.upper_bound,
        "seconds": plan.solve_seconds,
        "stop_reason": plan.stop_reason,
    }


def trace(network: SupplyNetwork, trial: Trial) -> JsonObject:
    """Run a variant of the paper's EVNS. Its `history` has the seconds and H of each gain."""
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
    _raise_if_interrupted(run.stop_reason)
    return {
        "objective": problem.objective(run.fitness),
        "history": [(seconds, problem.objective(fitness)) for seconds, fitness in run.history],
        "cpu_seconds": cpu_seconds,
        "seconds": run.seconds,
        "stop_reason": run.stop_reason,
    }


def _raise_if_interrupted(stop_reason: str) -> None:
    """Pass a Ctrl-C on, since a search that was cut short must not pass for a result."""
    if stop_reason == "interrupted":
        raise KeyboardInterrupt


@cache
def _warm_up() -> None:
    """Solve once, so that loading the solver takes nothing from a process's first time limit."""
    trial = Trial("targeted", disrupted=400, disruption_seed=0, method="evns", k=2, seed=0)
    solve(trial.damage(generate(0.1)), trial.k)
