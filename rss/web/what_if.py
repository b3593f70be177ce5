"""What one tab is asking, and the answers that hold for exactly that."""

from __future__ import annotations

import asyncio
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import compress
from typing import TYPE_CHECKING, Any, Literal

import rss
from rss.arguments import DEFAULT_THETA
from rss.model.objective import Objective

if TYPE_CHECKING:
    from rss.graph.draft import Draft

_DEFAULT_K, _DEFAULT_HORIZON = 5, 60
_TIMES = {"stock_days", "value_per_day", "recovery_days", "help_days"}
Event = Literal["network", "what-if", "damage", "plan", "saved"]


@dataclass(frozen=True)
class Question:
    """Arguments of `rss.solve`."""

    k: int | None = None
    budget: float | None = None
    teams: int | None = None
    horizon: float | None = None
    help_days: float | None = None
    cascade: bool = False
    include: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    theta: float | None = None  # only that of a stored plan, where it is not the default

    @property
    def arguments(self) -> dict[str, Any]:
        return vars(self) | {"theta": DEFAULT_THETA if self.theta is None else self.theta}

    @classmethod
    def first(cls, network: rss.SupplyNetwork, latest: rss.Plan | None) -> Question:
        """That of the latest stored plan; else one that uses the columns at hand."""
        if latest:
            asked: dict[str, Any] = {f.name: getattr(latest, f.name, None) for f in fields(cls)}
            money = Objective.of_plan(latest).counts_money(network)
            if latest.theta == (0 if money else DEFAULT_THETA):
                asked["theta"] = None
            return cls(**asked)
        return cls(_DEFAULT_K, horizon=_DEFAULT_HORIZON if has_times(network) else None)

    def changed(self, field: str, value: Any) -> Question:
        """With one field set, and the others made to agree with it."""
        if field in ("k", "teams") and value is not None and float(value).is_integer():
            value = int(value)
        changes: dict[str, Any] = {field: value}
        if value is not None and field in ("k", "budget"):
            changes = {"k": None, "budget": None} | changes
        if value is not None and field == "teams" and self.horizon is None:
            changes["horizon"] = _DEFAULT_HORIZON
        if value is None and field == "horizon":
            changes |= {"teams": None, "help_days": None}
        return replace(self, **changes)

    def toggled(self, field: str, supplier: str) -> Question:
        """Pinned ("include") or barred ("exclude") if it was not, and else neither."""
        lists: dict[str, Any] = {
            name: tuple(key for key in getattr(self, name) if key != supplier)
            for name in ("include", "exclude")
        }
        lists[field] += (supplier,) * (supplier not in getattr(self, field))
        return replace(self, **lists)


@dataclass(frozen=True)
class WhatIf:
    saved: rss.SupplyNetwork
    stopped: frozenset[str]
    question: Question

    @classmethod
    def of(cls, saved: rss.SupplyNetwork, stopped: Iterable[str], question: Question) -> WhatIf:
        """Leaves out the suppliers that are gone, and the pins and bars of those that operate."""
        down = frozenset(stopped).intersection(saved.suppliers)
        include, exclude = (
            tuple(key for key in keys if key in down)
            for keys in (question.include, question.exclude)
        )
        return cls(saved, down, replace(question, include=include, exclude=exclude))

    @cached_property
    def network(self) -> rss.SupplyNetwork:
        return self.saved.replace(disrupted=[key in self.stopped for key in self.saved.suppliers])

    @cached_property
    def edits(self) -> tuple[frozenset[str], frozenset[str]]:
        """Who is stopped here but not as saved, and the other way round."""
        saved = stopped_in(self.saved)
        return self.stopped - saved, saved - self.stopped


def has_times(network: rss.SupplyNetwork) -> bool:
    return not _TIMES.isdisjoint(network.given)


def stopped_in(network: rss.SupplyNetwork) -> frozenset[str]:
    return frozenset(compress(network.suppliers, network.disrupted))


class Tab:
    """The state of one browser tab. The parts of the page know each other only through it."""

    what_if: WhatIf  # set with the first "network" event, like `suppliers`
    suppliers: rss.Suppliers

    def __init__(self) -> None:
        self.name = "default"  # of the network
        self.graph: rss.Graph | None = None  # None for a network from a file, like `draft`
        self.draft: Draft | None = None
        self.browser_links: list[str] = []  # to the damage, and to the plan
        self.plans: list[rss.Plan] = []  # the stored ones
        # Each is None until there is one for this very what-if:
        self.status: rss.Status | None = None
        self.plan: rss.Plan | None = None
        self.reasons: Any = None
        self.searching = False
        self.measured = asyncio.Event()  # the damage is known, or cannot be
        self._listeners: dict[Event, list[Callable[[], object]]] = defaultdict(list)

    def on(self, listener: Callable[[], object], *events: Event) -> None:
        for event in events:
            self._listeners[event].append(listener)

    def tell(self, *events: Event) -> None:
        for listener in dict.fromkeys(each for e in events for each in self._listeners[e]):
            listener()

    def change(
        self, stopped: Iterable[str] | None = None, question: Question | None = None
    ) -> None:
        old = self.what_if
        new = WhatIf.of(
            old.saved, old.stopped if stopped is None else stopped, question or old.question
        )
        if new != old:
            self.ask(new, "what-if")

    def ask(self, what_if: WhatIf, *events: Event) -> None:
        self.what_if, self.status, self.plan, self.reasons = what_if, None, None, None
        self.measured = asyncio.Event()
        self.tell(*events)

    def mark(self, suppliers: Iterable[str], stopped: bool) -> None:
        now = self.what_if.stopped
        self.change(now.union(suppliers) if stopped else now.difference(suppliers))

    def toggle(self, action: str, supplier: str) -> None:
        """`action` is "stop", "include" or "exclude"; or "theta", to go back to the default."""
        if action == "stop":
            self.mark([supplier], supplier not in self.what_if.stopped)
        elif action == "theta":
            self.change(question=self.what_if.question.changed("theta", None))
        else:
            self.change(question=self.what_if.question.toggled(action, supplier))

    def state_of(self, supplier: str, helped: frozenset[str]) -> str:
        if supplier in helped:
            return "helped"
        return "stopped" if supplier in self.what_if.stopped else "operating"

    @property
    def helped(self) -> frozenset[str]:
        return frozenset(pick.id for pick in self.plan.suppliers) if self.plan else frozenset()

    def first_question(self, network: rss.SupplyNetwork) -> Question:
        return Question.first(network, self.plans[-1] if self.plans else None)

    def is_untouched(self) -> bool:
        """Whether this is the what-if that a new tab would open with."""
        saved = self.what_if.saved
        return self.what_if == WhatIf.of(saved, stopped_in(saved), self.first_question(saved))

    def stored_plan(self) -> rss.Plan | None:
        """The latest stored plan, if it answers this what-if."""
        is_current = self.plans and not self.plans[-1].stale and self.is_untouched()
        return self.plans[-1] if is_current else None
