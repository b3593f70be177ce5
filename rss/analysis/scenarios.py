"""Draw disruptions, and work through many of them in as many processes as pay off.

`rss.stress` and `rss.harden` share this. A scenario is known by its number. It depends only on that
number and the seed, so any process can draw it, and the result is the same wherever it ran.
With units, no draw hits one of the company's own assemblies.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Literal, TypeVar

import numpy as np

from rss.analysis.groups import NO_GROUP, chances, groups_by
from rss.arguments import checked_whole
from rss.errors import UsageError
from rss.messages import analysis as messages
from rss.model import event
from rss.model.bill import outside_suppliers
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork
from rss.parallel import run_tasks

Answer = TypeVar("Answer")

SCENARIOS = 1_000  # by default
_DEFAULT_SHARE = 0.1  # of the operating suppliers fail, if no way to draw is given
_SECONDS_WORTH_WORKERS = 5.0  # each worker first has to import numpy, scipy and the solver
_SECONDS_PER_TASK = 0.5
_LEAST_LOCAL_TASKS = 8
_TASKS_FOR_CLUSTER = 200


@dataclass(frozen=True)
class Draw:
    """A way to draw scenarios."""

    kind: Literal["random", "targeted", "probability", "group"]
    seed: int
    description: str
    count: int = 0  # how many suppliers fail at random, or are targeted
    chance: Numbers | None = None  # per supplier, if each fails with its own probability
    member_of: Indices | None = None  # per supplier, if whole groups fail
    groups: Sequence[str] = ()  # their names
    notes: tuple[str, ...] = ()

    def failing(self, network: SupplyNetwork, scenario: int) -> Flags:
        """Flag the suppliers that fail in a scenario, on top of the present disruption."""
        if self.member_of is not None:
            return (self.member_of == self.group(scenario)) & ~network.disrupted
        rng = np.random.default_rng([self.seed, scenario])
        if self.chance is not None:
            return (rng.random(len(self.chance)) < self.chance) & ~network.disrupted
        if self.kind == "random":
            return event.at_random(network, self.count, rng)
        return event.targeted(network, self.count, rng)

    def group(self, scenario: int) -> int:
        """Return the group that fails. They take turns in a drawn order, so that none is missed."""
        lap, turn = divmod(scenario, len(self.groups))
        order = np.random.default_rng([self.seed, lap]).permutation(len(self.groups))
        return int(order[turn])

    def notes_on(self, scenarios: int, distinct: int) -> list[str]:
        """Return what a reader should know about so many draws, of which so many differed."""
        notes = list(self.notes)
        if scenarios > 1 and distinct == 1:
            notes.append(messages.all_draws_are_equal())
        if len(self.groups) > scenarios:
            notes.append(messages.groups_never_drawn(len(self.groups)))
        return notes


def choose_draw(
    network: SupplyNetwork,
    seed: int,
    random: int | None = None,
    targeted: int | None = None,
    probability: str | None = None,
    by: str | None = None,
) -> Draw:
    """Make the draw that a caller's arguments ask for. `rss.stress` explains them."""
    ways_given = sum(way is not None for way in (random, targeted, probability, by))
    if ways_given > 1:
        raise UsageError(messages.several_ways_to_draw())
    if probability is not None:
        chance = chances(network, probability)
        description = messages.drawn_by_probability(probability)
        notes = _note_on_unset(network, np.isnan(chance), probability)
        return Draw("probability", seed, description, chance=chance, notes=notes)
    if by is not None:
        groups, member_of = groups_by(network, by)
        description = messages.drawn_by_group(by, len(groups))
        notes = _note_on_unset(network, member_of == NO_GROUP, by)
        return Draw("group", seed, description, member_of=member_of, groups=groups, notes=notes)
    if targeted is not None:
        count = checked_whole("targeted", targeted)
        return Draw("targeted", seed, messages.drawn_by_size(count), count)
    count = _default_count(network) if random is None else checked_whole("random", random)
    return Draw("random", seed, messages.drawn_at_random(count), count)


def _default_count(network: SupplyNetwork) -> int:
    """Return a tenth of the operating suppliers, and at least one if there is any."""
    operating = int((outside_suppliers(network) & ~network.disrupted).sum())
    at_least_one = max(round(_DEFAULT_SHARE * operating), 1)
    return min(at_least_one, operating)


def _note_on_unset(network: SupplyNetwork, is_unset: Flags, attribute: str) -> tuple[str, ...]:
    """Point out the suppliers that never fail, because they lack the attribute."""
    count = int((is_unset & outside_suppliers(network)).sum())
    if count == 0:
        return ()
    return (messages.suppliers_never_drawn(count, attribute),)


def for_each(
    work: Callable[[SupplyNetwork, int], Answer],
    network: SupplyNetwork,
    scenarios: Sequence[int],
    jobs: int | None,
    scheduler: str | None,
) -> Iterator[Answer]:
    """Yield `work(network, scenario)` for each scenario, in order.

    The work starts in this process, and moves to others once the rest is seen to be worth it.

    Args:
        work: What to do. It must be picklable.
        network: It is sent to each worker once.
        scenarios: Their numbers.
        jobs: How many local processes may be used; None is one per core.
        scheduler: The address of a Dask scheduler, which then gets all the work.
    """
    task_size = max(len(scenarios) // _TASKS_FOR_CLUSTER, 1)
    timings: list[float] = []
    while not scheduler and len(timings) < len(scenarios):
        started = time.perf_counter()
        answer = work(network, scenarios[len(timings)])
        timings.append(time.perf_counter() - started)
        yield answer
        size_for_workers = None if jobs == 1 else _size_for_workers(timings, len(scenarios))
        if size_for_workers is not None:
            task_size = size_for_workers
            break

    firsts = range(len(timings), len(scenarios), task_size)
    tasks = [scenarios[first : first + task_size] for first in firsts]
    results = run_tasks(partial(_run_task, work), network, tasks, jobs=jobs, scheduler=scheduler)
    with closing(results):
        for answers in results:
            yield from answers


def _size_for_workers(timings: list[float], scenarios: int) -> int | None:
    """Return how many scenarios a worker's task should hold, or None if workers do not pay yet.

    It looks at the seconds that the scenarios took so far only after 4, 8, 16 ... of them.
    """
    done = len(timings)
    if done < 4 or done.bit_count() != 1:
        return None
    typical = (sum(timings) - max(timings)) / (done - 1)  # the slowest has loaded the solver
    if typical * (scenarios - done) <= _SECONDS_WORTH_WORKERS:
        return None
    size = min(int(_SECONDS_PER_TASK / typical), scenarios // _LEAST_LOCAL_TASKS)
    return max(size, 1)


def _run_task(
    work: Callable[[SupplyNetwork, int], Answer], network: SupplyNetwork, scenarios: Sequence[int]
) -> list[Answer]:
    """Do the work for some scenarios, in a worker."""
    return [work(network, scenario) for scenario in scenarios]
