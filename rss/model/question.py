"""What is asked of a search: one frozen value, which a public function builds and passes on whole.

A question knows nothing of any network, and each of its parts checks only its own values.
`rss.solver.request` checks the whole against a network.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from rss.arguments import DEFAULT_THETA, checked_number, checked_whole
from rss.errors import UsageError
from rss.messages import questions as messages
from rss.model.names import as_names, near
from rss.model.objective import Objective
from rss.model.plan import Plan
from rss.model.ranges import typed_share

OWN_METHODS = ("evns", "exact", "greedy")
PAPER_METHODS = ("evns-paper", "rlns", "elns", "evns0", "degree", "betweenness", "ga", "greedy1")
METHODS = (*OWN_METHODS, *PAPER_METHODS)
# These rank the suppliers by their place in the whole network.
_RANKING_METHODS = ("degree", "betweenness")


@dataclass(frozen=True)
class Limits:
    """How much help there is. At most one of `k`, `ratio` and `budget` may be given."""

    k: int | None = None  # the most suppliers to help
    ratio: float | None = None  # that number as a share of the disrupted suppliers
    budget: float | None = None  # the most that the picks' recovery costs may add up to
    teams: int | None = None  # how many can be helped at a time; None: all help starts at once
    help_days: float | None = None  # of one team's work, where a supplier has none of its own

    def __post_init__(self) -> None:
        """Check each value, and hold it as a plain int or float."""
        if self.k is not None:
            object.__setattr__(self, "k", checked_whole("k", self.k))
        if self.ratio is not None:
            wanted = "a share of the disrupted suppliers, from 0 to 1"
            object.__setattr__(self, "ratio", checked_number("ratio", self.ratio, wanted, most=1))
        if self.budget is not None:
            object.__setattr__(self, "budget", checked_number("budget", self.budget))
        if self.teams is not None:
            object.__setattr__(self, "teams", checked_whole("teams", self.teams, least=1))
        if self.help_days is not None:
            wanted = "a number of days that is 0 or more"
            help_days = checked_number("help_days", self.help_days, wanted)
            object.__setattr__(self, "help_days", help_days)

    @property
    def caps(self) -> int:
        """How many of `k`, `ratio` and `budget` are given."""
        return sum(cap is not None for cap in (self.k, self.ratio, self.budget))


@dataclass(frozen=True)
class Conditions:
    """The picks that the search is not free to choose."""

    include: tuple[str, ...] = ()  # ids or names of suppliers that must be helped
    exclude: tuple[str, ...] = ()  # and of those that must not
    keep: Plan | None = None  # an earlier plan, whose picks that are still down must be helped

    def __post_init__(self) -> None:
        """Check that what is to be kept is a plan."""
        if self.keep is not None and not isinstance(self.keep, Plan):
            raise UsageError(messages.keep_needs_a_plan())

    def __bool__(self) -> bool:
        """Tell whether there is any condition."""
        return bool(self.include or self.exclude) or self.keep is not None

    @property
    def names(self) -> tuple[str, ...]:
        """The ids or names of those that are forced or barred, also by the plan that is kept."""
        barred_earlier = self.keep.exclude if self.keep else ()
        return (*self.include, *self.exclude, *barred_earlier)


@dataclass(frozen=True)
class SearchSettings:
    """How to search."""

    method: str = "evns"
    seed: int = 0
    time_limit: float | None = None  # seconds

    def __post_init__(self) -> None:
        """Check each value, and hold the numbers as a plain int and float."""
        if self.method not in METHODS:
            guesses = near(str(self.method), METHODS)
            raise UsageError(messages.unknown_method(self.method, guesses, METHODS))
        object.__setattr__(self, "seed", checked_whole("seed", self.seed))
        if self.time_limit is not None:
            wanted = "seconds above 0"
            seconds = checked_number("time_limit", self.time_limit, wanted, positive=True)
            object.__setattr__(self, "time_limit", seconds)


@dataclass(frozen=True)
class Question:
    """Whom to help: what counts, how much help there is, who is forced or barred, how to search."""

    objective: Objective = field(default_factory=Objective)
    limits: Limits = field(default_factory=Limits)
    conditions: Conditions = field(default_factory=Conditions)
    search: SearchSettings = field(default_factory=SearchSettings)
    net: bool = False  # the picks' costs count as a loss
    spread: float | None = None  # for the range: the share by which each single time may be off

    @classmethod
    def of(  # noqa: PLR0913 (the released arguments of `rss.solve`)
        cls,
        k: int | None = None,
        *,
        ratio: float | None = None,
        budget: float | None = None,
        theta: float = DEFAULT_THETA,
        method: str = "evns",
        seed: int = 0,
        time_limit: float | None = None,
        include: Iterable[str] = (),
        exclude: Iterable[str] = (),
        cascade: bool = False,
        horizon: float | None = None,
        teams: int | None = None,
        help_days: float | None = None,
        keep: Plan | None = None,
        net: bool = False,
        spread: float | str | None = None,
    ) -> Question:
        """Build the question from a caller's arguments, which `rss.solve` explains."""
        return cls(
            Objective(theta, cascade, horizon),
            Limits(k, ratio, budget, teams, help_days),
            Conditions(as_names(include), as_names(exclude), keep),
            SearchSettings(method, seed, time_limit),
            net=bool(net),
            spread=None if spread is None else typed_share("spread", spread),
        )

    @classmethod
    def of_plan(cls, plan: Plan) -> Question:
        """Return the question that a plan answered. The picks that it kept count as included."""
        return cls(
            Objective.of_plan(plan),
            Limits(k=plan.k, budget=plan.budget, teams=plan.teams, help_days=plan.help_days),
            Conditions(plan.include, plan.exclude),
            SearchSettings(plan.method, plan.seed, plan.time_limit),
            net=plan.net,
            spread=plan.spread,
        )

    @property
    def repeats_kept_plan(self) -> bool:
        """Whether it keeps a plan and gives no limit or horizon, so that the plan's own hold."""
        is_open = self.limits.caps == 0 and self.objective.horizon is None
        return is_open and self.conditions.keep is not None

    def completed(self) -> Question:
        """Fill in what a question that `repeats_kept_plan` leaves open. Any other is complete."""
        earlier = self.conditions.keep
        if earlier is None or not self.repeats_kept_plan:
            return self
        theta = earlier.theta if self.objective.is_theta_open else self.objective.theta
        objective = Objective(theta, self.objective.cascade or earlier.cascade, earlier.horizon)
        own = self.limits
        limits = Limits(
            k=earlier.k,
            budget=earlier.budget,
            teams=earlier.teams if own.teams is None else own.teams,
            help_days=earlier.help_days if own.help_days is None else own.help_days,
        )
        spread = earlier.spread if self.spread is None else self.spread
        net = self.net or earlier.net
        return Question(objective, limits, self.conditions, self.search, net, spread)

    @property
    def needs_whole_network(self) -> bool:
        """Whether a `NetworkPart` is too little, because its method ranks by all supply edges."""
        return self.search.method in _RANKING_METHODS
