"""Draw disruptions, and work through many of them in as many processes as pay off."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Literal, TypeVar

import numpy as np

from rss.analysis.groups import chances, groups_by
from rss.arguments import argument, checked_whole
from rss.errors import UsageError
from rss.model import disruptions
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork
from rss.parallel import run_tasks
from rss.wording import counted

Outcome = TypeVar("Outcome")

SCENARIOS = 1_000  # by default
_DEFAULT_SHARE = 0.1
_SECONDS_WORTH_WORKERS = 5.0  # each worker first has to import numpy, scipy and the solver
_SECONDS_PER_TASK = 0.5
_TASKS_FOR_CLUSTER = 200


@dataclass(frozen=True)
class Draw:
    """A way to draw scenarios. Each depends on the seed and its own number alone."""

    kind: Literal["random", "targeted", "probability", "group"]
    seed: int
    description: str
    count: int = 0
    chance: Numbers | None = None
    member_of: Indices | None = None
    groups: Sequence[str] = ()
    notes: tuple[str, ...] = ()

    def failing(self, network: SupplyNetwork, scenario: int) -> Flags:
        """The suppliers that fail on top of the present disruption."""
        rng = np.random.default_rng([self.seed, scenario])
        if self.chance is not None:
            return (rng.random(len(self.chance)) < self.chance) & ~network.disrupted
        if self.member_of is not None:
            return (self.member_of == self.group(scenario)) & ~network.disrupted
        choose = disruptions.at_random if self.kind == "random" else disruptions.targeted
        return choose(network, self.count, rng)

    def group(self, scenario: int) -> int:
        """Groups take turns in a drawn order, so that none is missed by chance."""
        lap, turn = divmod(scenario, len(self.groups))
        return int(np.random.default_rng([self.seed, lap]).permutation(len(self.groups))[turn])

    def notes_on(self, scenarios: int, distinct: int) -> list[str]:
        """What to know about this many draws, of which so many differed."""
        notes = list(self.notes)
        if distinct == 1 < scenarios:
            notes.append("Every draw gave the same disruption, so there is no spread.")
        if len(self.groups) > scenarios:
            enough = argument("scenarios", len(self.groups))
            notes.append(f"Some groups never failed: {enough} tries them all.")
        return notes


def choose_draw(
    network: SupplyNetwork,
    seed: int,
    random: int | None,
    targeted: int | None,
    probability: str | None,
    by: str | None,
) -> Draw:
    if sum(way is not None for way in (random, targeted, probability, by)) > 1:
        ways = ", ".join(map(argument, ("random", "targeted", "probability")))
        raise UsageError(f"Give only one of {ways} and {argument('by')}.")
    if probability is not None:
        chance = chances(network, probability)
        text = f"each supplier fails with its {probability}"
        notes = _never_failing(np.isnan(chance), probability)
        return Draw("probability", seed, text, chance=chance, notes=notes)
    if by is not None:
        groups, member_of = groups_by(network, by)
        text = f"all suppliers with one {by} fail ({counted(len(groups), 'group')})"
        notes = _never_failing(member_of < 0, by)
        return Draw("group", seed, text, member_of=member_of, groups=groups, notes=notes)
    if targeted is not None:
        targeted = checked_whole("targeted", targeted, 0)
        text = f"the {counted(targeted, 'largest supplier fails', 'largest suppliers fail')}"
        return Draw("targeted", seed, text + ", ties drawn", targeted)
    if random is None:
        operating = int((~network.disrupted).sum())
        random = min(max(round(_DEFAULT_SHARE * operating), 1), operating)
    random = checked_whole("random", random, 0)
    text = f"{counted(random, 'supplier fails', 'suppliers fail')} at random"
    return Draw("random", seed, text, random)


def _never_failing(unset: Flags, name: str) -> tuple[str, ...]:
    count = int(unset.sum())
    note = f"{counted(count, 'supplier has', 'suppliers have')} no {name} and never failed."
    return (note,) if count else ()


def for_each(
    work: Callable[[SupplyNetwork, int], Outcome],
    network: SupplyNetwork,
    scenarios: Sequence[int],
    jobs: int | None,
    scheduler: str | None,
) -> Iterator[Outcome]:
    """`work` for each scenario, in order: here, until the rest is seen to be worth workers."""
    done, size = 0, max(len(scenarios) // _TASKS_FOR_CLUSTER, 1)
    spent: list[float] = []
    while not scheduler and done < len(scenarios):
        started = time.perf_counter()
        outcome = work(network, scenarios[done])
        spent.append(time.perf_counter() - started)
        yield outcome
        done += 1
        if jobs != 1 and done > 2 and done & (done - 1) == 0:
            each = (sum(spent) - max(spent)) / (done - 1)  # the slowest has loaded the solver
            if each * (len(scenarios) - done) > _SECONDS_WORTH_WORKERS:
                size = max(min(int(_SECONDS_PER_TASK / each), len(scenarios) // 8), 1)
                break
    tasks = [scenarios[first : first + size] for first in range(done, len(scenarios), size)]
    results = run_tasks(partial(_batch, work), network, tasks, jobs=jobs, scheduler=scheduler)
    with closing(results):
        for outcomes in results:
            yield from outcomes


def _batch(
    work: Callable[[SupplyNetwork, int], Outcome], network: SupplyNetwork, scenarios: Sequence[int]
) -> list[Outcome]:
    return [work(network, scenario) for scenario in scenarios]
