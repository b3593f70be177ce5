"""A new plan around the picks of an earlier one that are still down."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from rss.arguments import Unstated, argument
from rss.errors import UsageError
from rss.model.network import SupplyNetwork
from rss.model.objective import Objective
from rss.model.plan import Pick, Plan, Schedule
from rss.progress import Progress
from rss.solver import plan_for
from rss.solver.conditions import leaving_time, with_free_choice
from rss.solver.request import Request, checked_request
from rss.wording import amount, counted


def solve_around(
    network: SupplyNetwork,
    earlier: Plan,
    include: Iterable[str],
    asked: dict[str, Any],
    progress: Progress,
) -> Plan:
    """`asked` holds the other arguments of `solve`."""
    if not isinstance(earlier, Plan):
        raise UsageError("keep takes an earlier Plan. Only Graph.optimize takes keep=True.")
    repeats = all(asked[key] is None for key in ("k", "ratio", "budget", "horizon"))
    if repeats:
        own = ("k", "budget", "horizon", "teams", "help_days")
        asked |= {key: getattr(earlier, key, None) for key in own if asked[key] is None}
        asked["theta"] = earlier.theta if isinstance(asked["theta"], Unstated) else asked["theta"]
        asked["cascade"] |= earlier.cascade
    objective = Objective.of(network, *map(asked.pop, ("theta", "cascade", "horizon")))
    request = checked_request(network, objective, include=include, **asked)
    position = {key: s for s, key in enumerate(network.suppliers)}

    def now(key: str) -> int:
        return position.get(key, position.get(network.aliases.get(key, key), -1))

    exclude = request.exclude.copy()
    barred = [s for s in map(now, earlier.exclude) if s >= 0 and not request.include[s]]
    exclude[barred if repeats else []] = True
    kept: dict[int, Pick] = {}
    for pick in earlier.suppliers:
        if (s := now(pick.id)) >= 0 and network.disrupted[s] and not request.exclude[s]:
            kept.setdefault(s, pick)
    unasked = tuple(network.suppliers[s] for s in sorted(kept) if not request.include[s])
    wanted = request.include.copy()
    wanted[list(kept)], exclude[list(kept)] = True, False
    request = replace(request, include=wanted, exclude=exclude)
    _check_room(request, len(kept))
    plan = plan_for(leaving_time(request), progress)
    if isinstance(plan, Schedule) and request.teams and kept:
        from rss.solver.schedule.underway import with_jobs_underway

        plan = with_jobs_underway(leaving_time(request), plan, _underway(kept, request.teams))
    which = f"plan {earlier.id}" if earlier.id else "the earlier plan"
    note = f"Kept {len(kept):,} of the {counted(len(earlier.suppliers), 'pick')} of {which}"
    why = "; the others operate again, are gone or are excluded" * (
        len(kept) < len(earlier.suppliers)
    )
    plan = replace(plan, notes=(f"{note}{why}.", *plan.notes), kept=unasked)
    return with_free_choice(request, plan, progress)


def _check_room(request: Request, kept: int) -> None:
    if request.budget_left() >= 0:
        return
    cost = amount(float(request.network.recovery_cost[request.include].sum()))
    need = f"a budget of {cost}" if request.k is None else f"a K of {request.include.sum():,}"
    raise UsageError(
        f"The plan to keep has {counted(kept, 'pick')} still down, so this one needs {need} or "
        f"more. Raise the limit, or give up a pick with {argument('exclude')}."
    )


def _underway(kept: dict[int, Pick], teams: int) -> dict[int, int]:
    """Team, from 0, -> the supplier that it is at: the first of its own that is still down."""
    first: dict[int, int] = {}
    for s, pick in kept.items():
        first.setdefault(getattr(pick, "team", pick.rank) - 1, s)
    out = dict(list(first.items())[:teams])
    if max(out) < teams:
        return out
    unused = iter(np.setdiff1d(np.arange(len(out)), list(out)).tolist())
    return {team if team < teams else next(unused): s for team, s in out.items()}
