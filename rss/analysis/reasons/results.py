"""What `rss.explain` returns: the reasons for a plan, with a horizon or without.

Without a horizon a pick restores products. Over a horizon it saves days. One class serves both, and
the fields of the other kind stay empty and are left out of the JSON.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from rss.analysis.knock_on import Chain
from rss.analysis.outlook import Stop
from rss.model.result import Firm, JsonObject, Record, Result, horizon_field, optional_field

# The fields that the JSON of a schedule's reasons does not have.
_KEYS_OF_A_PICK_ONLY = ("restored_products", "restores", "fills", "without", "chain")
_KEYS_OF_A_PLAN_ONLY = ("still_orphaned", "beyond_help", "nearest", "chains")


@dataclass(frozen=True)
class Products(Firm):
    """Some products of one manufacturer."""

    products: list[str]
    knock_on: list[str]  # those of them that stop, or come back, through other firms


@dataclass(frozen=True)
class Filled(Firm):
    """A manufacturer that has all its products again once a pick is helped."""

    with_picks: list[str]  # ids of the earlier picks that it relies on too
    knock_on: bool  # it had stopped only because other manufacturers had


@dataclass(frozen=True)
class Saving(Firm):
    """What a visit saves one manufacturer, or the customers of one bought part."""

    days: float  # for which its line runs instead of standing still; 0 for a bought part
    value: float | None  # None where it has no value in money
    # These two are None unless it is sold.
    units: float | None = optional_field()
    customer_days: float | None = optional_field()  # for which its customers no longer go short


@dataclass(frozen=True)
class OtherSavings(Record):
    """The sum of the savings that a very long list leaves out."""

    count: int
    days: float
    value: float | None
    units: float | None


@dataclass(frozen=True)
class PartBack(Record):
    """A part that a pick supplies, and that is missing for less time because of the help."""

    part: str
    days: float | None  # the most that any user of it gains; None without a horizon


@dataclass(frozen=True)
class Without(Record):
    """What the plan loses if one pick alone is dropped.

    Over a horizon, a product or a manufacturer counts if it loses more days than with the pick.
    """

    loss: float  # of the objective
    products: int
    manufacturers: list[Firm]
    other_manufacturers: int | None = optional_field()  # how many a very long list leaves out


@dataclass(frozen=True)
class Substitute(Firm):
    """The supplier that gives the highest objective in a pick's place.

    For a visit it is the best of those that were tried; `visit_swaps.py` says which those are.

    `loss` and the three `lost_` figures are what the swap loses against the plan as it is. They are
    below 0 where it gains.
    """

    cost: float
    loss: float  # of the objective
    products: int  # of those lost without the pick, how many it brings back, or brings sooner
    lost_days: float | None = horizon_field(None)
    lost_value: float | None = horizon_field(None)
    lost_units: float | None = horizon_field(None)


@dataclass(frozen=True, kw_only=True)
class Reason(Firm):
    """What a pick does when it is helped after all those ranked before it."""

    # These three and `chain` stay empty over a horizon.
    restored_products: int = 0
    restores: list[Products] = field(default_factory=list)
    fills: list[Filled] = field(default_factory=list)

    without: Without
    substitute: Substitute | None  # None if nobody adds anything in its place
    chain: Chain | None = None  # the longest one that it restarts

    # When it would be back with no help. None if that is not given.
    recovery_days: float | None = horizon_field(None)
    saves: Sequence[Saving] = horizon_field(())  # the largest first
    # What the plan loses if this visit alone is dropped, and the others keep their days:
    days_without: float | None = horizon_field(None)
    value_without: float | None = horizon_field(None)
    units_without: float | None = horizon_field(None)

    # Only a network with units has these two.
    parts: list[PartBack] | None = optional_field()  # the one that gains most days first
    other_saves: OtherSavings | None = optional_field()  # None if `saves` is whole

    _DAYS = ("recovery_days",)

    def to_dict(self) -> JsonObject:
        """Return the keys that `--json` adds to a pick, or to a visit."""
        if self.days_without is None:
            return super().to_dict()
        return _leaving_out(super().to_dict(), _KEYS_OF_A_PICK_ONLY)


@dataclass(frozen=True)
class Nearest(Firm):
    """A manufacturer that these suppliers, helped on top of the plan, would fill."""

    suppliers: list[Firm]
    cost: float


@dataclass(frozen=True)
class Day(Record):
    """The loss up to one day: before, with no help, and after, with the plan."""

    day: float
    days_before: float
    days_after: float
    value_before: float | None
    value_after: float | None
    units_before: float | None = None
    units_after: float | None = None

    _DAYS = ("day",)


@dataclass(frozen=True)
class Reasons(Result):
    """Why each supplier is in a plan, and what the plan leaves broken."""

    suppliers: list[Reason]  # in the plan's order

    # These four stay empty over a horizon.
    # For each unfilled manufacturer, the shortest list first:
    still_orphaned: list[Products] = field(default_factory=list)
    beyond_help: int = 0  # how many of those products no allowed supplier can restore
    nearest: list[Nearest] = field(default_factory=list)
    chains: list[Chain] = field(default_factory=list)  # the longest ones that remain

    outlook_before: Sequence[Stop] = horizon_field(())  # who stops with no help
    outlook: Sequence[Stop] = horizon_field(())  # and with the plan
    timeline: Sequence[Day] = horizon_field(())  # from day 0 to the horizon
    currency: str | None = horizon_field(None)  # of the losses, if it is known
    cost_currency: str | None = optional_field()  # of the costs, if it is known

    @property
    def horizon(self) -> float | None:
        """The plan's horizon in days, or None if it has none."""
        if not self.timeline:
            return None
        return self.timeline[-1].day

    def to_dict(self) -> JsonObject:
        """Return the keys that `--json` adds to a plan, or to a schedule."""
        if self.horizon is None:
            return super().to_dict()
        return _leaving_out(super().to_dict(), _KEYS_OF_A_PLAN_ONLY)


class ScheduleReasons(Reasons):
    """The reasons for a plan over a horizon."""


def _leaving_out(fields: JsonObject, keys: Collection[str]) -> JsonObject:
    """Return the fields without some keys."""
    return {key: value for key, value in fields.items() if key not in keys}
