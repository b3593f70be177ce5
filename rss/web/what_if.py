"""What a tab asks: which suppliers are stopped on its screen, and the `Question` about that.

Both are frozen values. Each click makes a new one, with the functions and methods here. Nothing in
this module draws anything or touches the graph.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np

from rss.arguments import DEFAULT_THETA
from rss.errors import UsageError, message_of
from rss.model.columns import SPREAD_OF
from rss.model.network import SupplyNetwork, supplier_positions, with_stops
from rss.model.objective import Objective
from rss.model.plan import Plan
from rss.model.question import Conditions, Question, SearchSettings
from rss.model.survey import Survey
from rss.web.limit_fields import (
    USUAL_HORIZON,
    FieldTexts,
    NumberName,
    question_with,
    texts_of,
    with_text,
)

# What the user has entered for single suppliers: by id, the values by column.
SupplierValues = Mapping[str, Mapping[str, float]]

_DEFAULT_K = 5
_RETURN = {"recovery_days", "back_on", SPREAD_OF["recovery_days"], SPREAD_OF["back_on"]}


def first_question(network: SupplyNetwork, latest: Plan | None) -> Question:
    """Return the question that a tab opens with.

    It is that of the latest stored plan. If there is none, it asks for five suppliers, and looks 60
    days ahead if the network has times.
    """
    if latest is None:
        horizon = USUAL_HORIZON if network.has_times else None
        return Question.of(_DEFAULT_K, horizon=horizon)
    # The page has no field for the method, the seed or a time limit, so it takes over none.
    question = replace(Question.of_plan(latest), search=SearchSettings())
    if network.has_units:  # they always follow the tiers, so the page has no field for that
        question = with_cascade(question, False)
    objective = question.objective
    counts_a_loss = objective.counts_money(network) or objective.counts_units(network)
    usual_theta = 0 if counts_a_loss else DEFAULT_THETA
    if latest.theta == usual_theta:
        return with_open_theta(question)
    return question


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


@dataclass(frozen=True)
class UnsavedEdits:
    """How a what-if differs from the saved network. Both sets hold ids of suppliers."""

    stopped: frozenset[str]  # on the screen, though they operate as saved
    restarted: frozenset[str]  # the other way round
    values: SupplierValues

    def __bool__(self) -> bool:
        """Tell whether there is any difference."""
        return bool(self.stopped or self.restarted or self.values)

    def in_words(self) -> str:
        """Count the edits, as in "4 more stopped, 1 restarted"."""
        counts = {"more stopped": self.stopped, "restarted": self.restarted, "edited": self.values}
        return ", ".join(f"{len(ids):,} {words}" for words, ids in counts.items() if ids)


@dataclass(frozen=True, eq=False)
class PageWhatIf:
    """A network, who is stopped in it on the screen, and what is asked about that.

    Attributes:
        saved: The network as it is in the graph or in the file.
        stopped: The ids of all the suppliers that are stopped on the screen.
        values: The statuses, dates and times that the user has entered for some of those.
        question: What the fields, the pins and the bars ask.
        texts: What stands in the fields, as it was typed.
        refusal: Why the fields give no question. While there is one, `question` is the last valid
            one, and no plan is shown.
    """

    saved: SupplyNetwork
    stopped: frozenset[str]
    values: SupplierValues
    question: Question
    texts: FieldTexts
    refusal: str | None = None

    @classmethod
    def of(cls, saved: SupplyNetwork, stopped: Iterable[str], question: Question) -> PageWhatIf:
        """Make a what-if whose fields show a question."""
        return cls(saved, frozenset(), {}, question, texts_of(question)).stopping(stopped)

    @cached_property
    def network(self) -> SupplyNetwork:
        """The network in which exactly the stopped suppliers are disrupted, with their values."""
        flags = [supplier in self.stopped for supplier in self.saved.suppliers]
        position = supplier_positions(self.saved) if self.values else {}
        news = {position[supplier]: own for supplier, own in self.values.items()}
        return with_stops(self.saved, np.array(flags, bool), news)

    @property
    def survey(self) -> Survey:
        """The stopped suppliers with their values, as they are saved."""
        return Survey(sorted(self.stopped), self.values)

    @property
    def objective(self) -> Objective:
        """What the damage is judged by: the question's tiers and days, and the usual theta."""
        asked = self.question.objective
        return Objective.of(self.network, DEFAULT_THETA, asked.cascade, asked.horizon)

    @cached_property
    def edits(self) -> UnsavedEdits:
        """What Save would change about the suppliers."""
        as_saved = stopped_in(self.saved)
        return UnsavedEdits(self.stopped - as_saved, as_saved - self.stopped, self.values)

    @property
    def forced(self) -> tuple[str, ...]:
        """The ids of the suppliers that are pinned or barred."""
        return self.question.conditions.names

    def stopping(self, suppliers: Iterable[str]) -> PageWhatIf:
        """Return the what-if in which exactly these suppliers are stopped.

        Ids that the network lacks are dropped, and so are the values, pins and bars of suppliers
        that operate.
        """
        down = frozenset(suppliers).intersection(self.saved.suppliers)
        old = self.question.conditions
        include = tuple(supplier for supplier in old.include if supplier in down)
        exclude = tuple(supplier for supplier in old.exclude if supplier in down)
        return replace(
            self,
            stopped=down,
            values={supplier: own for supplier, own in self.values.items() if supplier in down},
            question=replace(self.question, conditions=Conditions(include, exclude)),
        )

    def with_values(self, values: SupplierValues) -> PageWhatIf:
        """Return the what-if with further values. Their suppliers are stopped.

        Raises:
            RssError: The values contradict each other, or what is known.
        """
        merged = {supplier: dict(own) for supplier, own in self.values.items()}
        for supplier, new in values.items():
            own = merged.setdefault(supplier, {})
            if new.keys() & _RETURN:  # a new return takes the place of the old one, in any form
                for column in _RETURN:
                    own.pop(column, None)
            if "help_days" in new:
                own.pop(SPREAD_OF["help_days"], None)
            own.update(new)
        changed = replace(self, values=merged).stopping(self.stopped.union(values))
        _ = changed.network  # this checks the dates
        return changed

    def asking(self, question: Question) -> PageWhatIf:
        """Return the what-if with other pins, bars or settings. The fields stay as they are."""
        return replace(self, question=question).stopping(self.stopped)

    def typing(self, name: NumberName, text: str) -> PageWhatIf:
        """Return the what-if with another text in one field."""
        texts = with_text(self.texts, name, text)
        try:
            question = question_with(self.question, texts)
        except UsageError as error:
            return replace(self, texts=texts, refusal=message_of(error))
        return replace(self, question=question, texts=texts, refusal=None)

    def moved_to(self, network: SupplyNetwork) -> PageWhatIf:
        """Return the same edits and question on a network that was read anew.

        A supplier that was merged meanwhile passes them on to the one that was kept.
        """

        def present_ids(suppliers: Iterable[str]) -> tuple[str, ...]:
            """Return the ids that some suppliers have now."""
            return tuple(dict.fromkeys(network.aliases.get(key, key) for key in suppliers))

        edits = self.edits
        stopped = stopped_in(network).union(present_ids(edits.stopped)).difference(edits.restarted)
        values = {network.aliases.get(key, key): own for key, own in self.values.items()}
        old = self.question.conditions
        conditions = Conditions(present_ids(old.include), present_ids(old.exclude))
        question = replace(self.question, conditions=conditions)
        moved = replace(self, saved=network, values=values, question=question).stopping(stopped)
        if network.has_times and not self.saved.has_times and not self.texts["horizon"]:
            return moved.typing("horizon", str(USUAL_HORIZON))
        return moved

    def asks_the_same(self, other: PageWhatIf) -> bool:
        """Tell whether another what-if on the same network has the same answers."""
        # Questions count as equal whether their theta of 0.5 is open or stated. Where money counts,
        # an open one becomes 0.
        is_open = self.question.objective.is_theta_open
        return (
            self.stopped == other.stopped
            and self.values == other.values
            and self.question == other.question
            and is_open == other.question.objective.is_theta_open
            and self.refusal == other.refusal
        )
