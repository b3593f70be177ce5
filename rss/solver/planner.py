"""From a request to a plan: reduce, search, then rank and explain the picks."""

import time

import numpy as np

from rss.metrics import assess, score
from rss.network import Flags
from rss.plan import Pick, Plan
from rss.progress import Progress
from rss.solver import OWN_METHODS
from rss.solver.model import TOLERANCE, build_model
from rss.solver.notes import notes_for
from rss.solver.request import Request


class Planner:
    def __init__(self, request: Request, progress: Progress) -> None:
        self.request, self.progress = request, progress

    def _value(self, helped: Flags) -> float:
        r = self.request
        damage = assess(r.network, r.network.disrupted & ~helped, cascade=r.cascade)
        return score(r.network, damage, r.theta).objective

    def _greedy(self, start: Flags, allowed: Flags, room: float) -> list[int]:
        r, order, chosen = self.request, [], start.copy()
        cost, network = r.costs(), r.network
        while True:
            now = assess(network, network.disrupted & ~chosen, cascade=r.cascade)
            free = allowed & ~chosen & (cost <= room)
            best = assess(network, network.disrupted & ~chosen & ~free, cascade=r.cascade)
            model = build_model(r, now, best, free)
            if not len(model.cost) or not model.total:
                return order
            left = np.diff(model.inputs.indptr)
            hit = (model.covers.astype(int) @ model.inputs.T.astype(int)).tocoo()
            share = model.gate_worth[hit.col] * np.where(hit.data == left[hit.col], 1, 1e-6)
            gain = model.covers @ model.need_worth + np.bincount(hit.row, share, len(model.cost))
            pick = int(model.suppliers[np.argmax(gain / np.maximum(model.cost, 1))])
            order.append(pick)
            chosen[pick] = True
            room -= int(cost[pick])

    def plan(self) -> Plan:
        r, started = self.request, time.perf_counter()
        network, chosen = r.network, r.include.copy()
        allowed, bound, reason = network.disrupted & ~r.exclude, None, "finished"
        if r.method in OWN_METHODS:
            chosen[self._greedy(chosen, allowed, r.room())] = True
            bound, reached = self._value(allowed), self._value(chosen)
            for supplier in np.flatnonzero(chosen & ~r.include):
                chosen[supplier] = False
                chosen[supplier] = self._value(chosen) < reached
        else:
            from rss.solver import paper

            found, reason = paper.search(
                r.method,
                network,
                k=r.k,
                budget=r.budget,
                theta=r.theta,
                include=r.include,
                exclude=r.exclude,
                rng=np.random.default_rng(r.seed),
                time_limit=r.time_limit,
                progress=self.progress,
            )
            chosen[found] = True
        helped = np.zeros_like(chosen)
        order = self._greedy(helped, chosen, np.inf)
        order += [s for s in np.flatnonzero(chosen).tolist() if s not in order]
        picks, value = [], self._value(helped)
        for rank, s in enumerate(order, 1):
            helped[s] = True
            gain = self._value(helped) - value
            value += gain
            cost = float(network.recovery_cost[s])
            picks.append(Pick(network.suppliers[s], network.supplier_names[s], rank, gain, cost))
        before = assess(network, cascade=r.cascade)
        after = assess(network, network.disrupted & ~chosen, cascade=r.cascade)
        return Plan(
            suppliers=tuple(picks),
            before=score(network, before, r.theta),
            after=score(network, after, r.theta),
            upper_bound=bound,
            optimal=bound is not None and value >= bound - TOLERANCE,
            method=r.method,
            seed=r.seed,
            stop_reason=reason,
            solve_seconds=time.perf_counter() - started,
            k=r.k,
            budget=r.budget,
            theta=r.theta,
            time_limit=r.time_limit,
            include=tuple(network.suppliers[s] for s in np.flatnonzero(r.include)),
            exclude=tuple(network.suppliers[s] for s in np.flatnonzero(r.exclude)),
            cascade=r.cascade,
            notes=notes_for(
                r, chosen, before, after, assess(network, helped & False, cascade=r.cascade)
            ),
        )
