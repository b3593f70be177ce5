"""What `disrupt` and `restore` are asked to do, and the keys of what they answer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NotRequired, TypedDict

from rss.analysis.find.selector import Selector
from rss.errors import UsageError
from rss.graph.damage import DamageFigures
from rss.messages import calendar as calendar_messages
from rss.messages import graph_changes as messages
from rss.model.columns import STATUS_COLUMNS
from rss.model.dates import typed_day
from rss.model.network import Flags, SupplyNetwork, supplier_positions
from rss.model.ranges import typed_share, typed_time
from rss.model.result import Changes
from rss.model.survey import Survey
from rss.model.today import current_day


class Disruption(Changes):
    """What `disrupt` or `restore` did: the counts, who changed, and the damage before and after."""


class ChangedSupplier(TypedDict):
    """A supplier whose flag has changed, with the new flag."""

    id: str
    name: str
    disrupted: bool
    on: NotRequired[str]  # ISO 8601: the day of its stop or restart, if the event has dates
    chance: NotRequired[float]  # of a suspected stop
    output_share: NotRequired[float]  # of a partial one


class DamageChange(TypedDict):
    """The damage on both sides of a change."""

    before: DamageFigures
    after: DamageFigures


class SelectionKeys(TypedDict, total=False):
    """The keys of a `Disruption` that describe what its selectors found."""

    selected: int
    selected_by: str  # the selectors, in words
    unplaced: int  # suppliers that a selection by place could not judge
    unknown: dict[str, int]  # by attribute, the suppliers of which it is not known


class DisruptionKeys(SelectionKeys):
    """The keys of a `Disruption`."""

    newly_disrupted: int
    restored: int
    disrupted: int  # after the change
    suppliers: int  # in the whole network
    changed: list[ChangedSupplier]  # those with the most products first
    before: DamageFigures | None  # None if the damage could not be measured
    after: DamageFigures | None
    cascade: DamageChange | None  # None with no tiers; and with units, which always follow them
    answered: NotRequired[int]  # suppliers that were down, and get another chance or share
    timed: NotRequired[int]  # suppliers whose days or cost were set
    event: NotRequired[str]  # the name of a named event
    opened: NotRequired[bool]  # whether that event is new
    warnings: NotRequired[list[str]]
    dry_run: NotRequired[bool]


@dataclass(frozen=True)
class DisruptionOrder:
    """Whom to disrupt or restore. `Graph.disrupt` explains the fields."""

    stop: bool  # or else restore
    names: Sequence[str]
    selector: Selector = field(default_factory=Selector.of)
    random: int = 0
    targeted: int = 0
    clear: bool = False
    seed: int = 0
    answer: Mapping[str, float] = field(default_factory=dict)  # to set on them, by column
    survey: Survey | None = None  # values to set on some of those that are named
    keeps_gone: bool = (
        False  # whether `clear` spares the keys that no supplier has today, and the dates
    )
    on: date | None = None  # the day of the stops, or of the restarts
    today: date = field(default_factory=current_day)

    def __post_init__(self) -> None:
        """Refuse days that would be set on nobody, and dates that cannot be true."""
        given = [*self.answer, *(["on"] if self.on else [])]
        if (
            given
            and self.stop
            and not (self.names or self.selector or self.random or self.targeted)
        ):
            raise UsageError(messages.days_need_suppliers(given[0]))
        if "back_on" in self.answer and "recovery_days" in self.answer:
            raise UsageError(calendar_messages.both_back_on_and_recovery_days())
        if self.on and self.on > self.today:
            day, today = str(self.on), str(self.today)
            if self.stop:
                raise UsageError(calendar_messages.option_is_in_the_future("on", day, today))
            raise UsageError(calendar_messages.restore_is_in_the_future(day, today))

    @property
    def values(self) -> dict[str, float]:
        """What to set on those that are stopped, by column."""
        if self.stop and self.on:
            return {**self.answer, "stopped_on": self.on.toordinal()}
        return dict(self.answer)


def flags_after(suppliers: SupplyNetwork, changed: Sequence[ChangedSupplier]) -> Flags:
    """Flag those of all suppliers that are down once some flags have changed."""
    position = supplier_positions(suppliers)
    down = suppliers.disrupted.copy()
    for supplier in changed:
        if supplier["id"] in position:
            down[position[supplier["id"]]] = supplier["disrupted"]
    return down


def checked_date(option: str, given: date | str | None, today: date) -> date | None:
    """Return the day that an option means, if it is given."""
    return None if given is None else typed_day(option, given, today)


def checked_answer(today: date, **given: float | str | date | None) -> dict[str, float]:
    """Return the values of the options that were given, by column. "3 weeks" becomes 21."""
    values = {}
    for column, value in given.items():
        if value is None:
            continue
        if column in STATUS_COLUMNS:
            values[column] = typed_share(column, str(value))
        else:
            values |= typed_time(column, value, today)
    return values
