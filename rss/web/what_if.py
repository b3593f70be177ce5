"""What a tab asks: which suppliers are stopped on its screen, and the `Question` about that.

Both are frozen values. Each click makes a new one, with the functions and methods here. Nothing in
this module draws anything or touches the graph.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Literal, NamedTuple, cast

import numpy as np

from rss.arguments import DEFAULT_THETA
from rss.errors import UsageError, message_of
from rss.model.network import SupplyNetwork, with_stops
from rss.model.objective import Objective
from rss.model.plan import Plan
from rss.model.question import Conditions, Question, SearchSettings

# The numbers of a question that have a field on the page, by their names in `rss.solve`.
NumberName = Literal["k", "budget", "teams", "help_days", "horizon"]

_DEFAULT_K = 5
_DEFAULT_HORIZON = 60  # days


def first_question(network: SupplyNetwork, latest: Plan | None) -> Question:
    """Return the question that a tab opens with.

    It is that of the latest stored plan. If there is none, it asks for five suppliers, and looks 60
    days ahead if the network has times.
    """
    if latest is None:
        horizon = _DEFAULT_HORIZON if network.has_times else None
        return Question.of(_DEFAULT_K, horizon=horizon)
    # The page has no field for the method, the seed or a time limit, so it takes over none.
    question = replace(Question.of_plan(latest), search=SearchSettings())
    objective = question.objective
    counts_a_loss = objective.counts_money(network) or objective.counts_units(network)
    usual_theta = 0 if counts_a_loss else DEFAULT_THETA
    if latest.theta == usual_theta:
        return with_open_theta(question)
    return question


def numbers_of(question: Question) -> dict[NumberName, float | None]:
    """Return what each field shows for a question. None is an empty field."""
    limits = question.limits
    return {
        "k": limits.k,
        "budget": limits.budget,
        "teams": limits.teams,
        "help_days": limits.help_days,
        "horizon": question.objective.horizon,
    }


def with_number(question: Question, name: NumberName, value: float | None) -> Question:
    """Return the question with one number set or emptied, and the others made to agree with it.

    A number of suppliers and a budget replace each other. Teams bring a horizon with them, and go
    when it goes. Raises UsageError if the value is out of range.
    """
    numbers = numbers_of(question)
    if value is not None and name in ("k", "budget"):
        numbers["k"] = numbers["budget"] = None
    if value is not None and name == "teams" and numbers["horizon"] is None:
        numbers["horizon"] = _DEFAULT_HORIZON
    if value is None and name == "horizon":
        numbers["teams"] = numbers["help_days"] = None
    numbers[name] = value

    limits = replace(
        question.limits,
        k=_as_count(numbers["k"]),
        budget=numbers["budget"],
        teams=_as_count(numbers["teams"]),
        help_days=numbers["help_days"],
    )
    objective = replace(question.objective, horizon=numbers["horizon"])
    if objective.horizon is None:  # these came with a stored schedule, and have no field
        question = replace(question, net=False, spread=None)
    return replace(question, objective=objective, limits=limits)


def _as_count(value: float | None) -> int | None:
    """Turn a field's 3.0 into 3. A value that is not whole stays, for `Limits` to refuse."""
    if value is not None and float(value).is_integer():
        return int(value)
    return cast("int | None", value)


def with_cascade(question: Question, cascade: bool) -> Question:
    """Return the question with knock-on stops followed, or not."""
    return replace(question, objective=replace(question.objective, cascade=cascade))


def with_open_theta(question: Question) -> Question:
    """Return the question with theta left open, as when `rss.solve` is given none."""
    return replace(question, objective=replace(question.objective, theta=DEFAULT_THETA))


def with_pin_toggled(question: Question, supplier: str) -> Question:
    """Pin a supplier, so that it must be helped, or take its pin back. It loses any bar."""
    old = question.conditions
    new = Conditions(_toggled(old.include, supplier), _without(old.exclude, supplier))
    return replace(question, conditions=new)


def with_bar_toggled(question: Question, supplier: str) -> Question:
    """Bar a supplier, so that it cannot be helped, or take its bar back. It loses any pin."""
    old = question.conditions
    new = Conditions(_without(old.include, supplier), _toggled(old.exclude, supplier))
    return replace(question, conditions=new)


def _toggled(suppliers: tuple[str, ...], supplier: str) -> tuple[str, ...]:
    """Take a supplier off a list if it is on it, and else add it at the end."""
    if supplier in suppliers:
        return _without(suppliers, supplier)
    return (*suppliers, supplier)


def _without(suppliers: tuple[str, ...], supplier: str) -> tuple[str, ...]:
    """Return a list without one supplier."""
    return tuple(other for other in suppliers if other != supplier)


def stopped_in(network: SupplyNetwork) -> frozenset[str]:
    """Return the ids of a network's disrupted suppliers."""
    return frozenset(compress(network.suppliers, network.disrupted))


class RefusedNumber(NamedTuple):
    """A field that holds what no question can, such as 2.5 suppliers, and the message about it."""

    name: NumberName
    reason: str


@dataclass(frozen=True)
class UnsavedEdits:
    """How a what-if differs from the saved network. Both sets hold ids of suppliers."""

    stopped: frozenset[str]  # on the screen, though they operate as saved
    restarted: frozenset[str]  # the other way round

    def __bool__(self) -> bool:
        """Tell whether there is any difference."""
        return bool(self.stopped or self.restarted)

    def applied_to(self, network: SupplyNetwork) -> frozenset[str]:
        """Return who is stopped if the same edits are made to a network that was read anew."""
        return (stopped_in(network) | self.stopped) - self.restarted


@dataclass(frozen=True, eq=False)
class PageWhatIf:
    """A network, who is stopped in it on the screen, and what is asked about that.

    Attributes:
        saved: The network as it is in the graph or in the file.
        stopped: The ids of all the suppliers that are stopped on the screen.
        question: What the fields, the pins and the bars ask.
        refused: A field whose value is invalid. While there is one, `question` is the last valid
            one, and no plan is shown.
    """

    saved: SupplyNetwork
    stopped: frozenset[str]
    question: Question
    refused: RefusedNumber | None = None

    @classmethod
    def of(cls, saved: SupplyNetwork, stopped: Iterable[str], question: Question) -> PageWhatIf:
        """Make a what-if that is consistent with a network.

        Ids that the network lacks are dropped, and so are pins and bars on suppliers that operate.
        """
        down = frozenset(stopped).intersection(saved.suppliers)
        include = tuple(supplier for supplier in question.conditions.include if supplier in down)
        exclude = tuple(supplier for supplier in question.conditions.exclude if supplier in down)
        return cls(saved, down, replace(question, conditions=Conditions(include, exclude)))

    @cached_property
    def network(self) -> SupplyNetwork:
        """The network in which exactly the stopped suppliers are disrupted."""
        flags = [supplier in self.stopped for supplier in self.saved.suppliers]
        return with_stops(self.saved, np.array(flags, bool))

    @property
    def objective(self) -> Objective:
        """The question's objective, with the tiers followed where units demand that."""
        objective = self.question.objective
        return replace(objective, cascade=objective.cascade or self.saved.has_units)

    @cached_property
    def edits(self) -> UnsavedEdits:
        """What Save would change about the suppliers."""
        as_saved = stopped_in(self.saved)
        return UnsavedEdits(stopped=self.stopped - as_saved, restarted=as_saved - self.stopped)

    def stopping(self, suppliers: Iterable[str]) -> PageWhatIf:
        """Return the what-if in which exactly these suppliers are stopped."""
        return replace(self.of(self.saved, suppliers, self.question), refused=self.refused)

    def asking(self, question: Question) -> PageWhatIf:
        """Return the what-if with another question."""
        return replace(self.of(self.saved, self.stopped, question), refused=self.refused)

    def setting(self, name: NumberName, value: float | None) -> PageWhatIf:
        """Return the what-if with one field's number changed, or with that number `refused`."""
        try:
            question = with_number(self.question, name, value)
        except UsageError as error:
            return replace(self, refused=RefusedNumber(name, message_of(error)))
        return replace(self, question=question, refused=None)

    def asks_the_same(self, other: PageWhatIf) -> bool:
        """Tell whether another what-if on the same network has the same answers."""
        # Questions count as equal whether their theta of 0.5 is open or stated. Where money counts,
        # an open one becomes 0.
        is_open = self.question.objective.is_theta_open
        return (
            self.stopped == other.stopped
            and self.question == other.question
            and is_open == other.question.objective.is_theta_open
            and self.refused == other.refused
        )
