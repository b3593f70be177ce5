"""What one tab is asking, and the answers that hold for exactly that."""

from __future__ import annotations

import asyncio
import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import compress
from typing import TYPE_CHECKING, Any, Literal

import rss

if TYPE_CHECKING:
    from rss.graph.draft import Draft

_DEFAULT_K, _DEFAULT_HORIZON = 5, 60
_TIMES = {"stock_days", "value_per_day", "recovery_days", "help_days"}
# The numbers of a question, as the page calls them.
LABELS = {
    "k": "Suppliers to help",
    "budget": "Budget",
    "teams": "Teams",
    "help_days": "Days for a visit",
    "horizon": "Days to look ahead",
}
_FLAG = re.compile(r"(?<![\w-])(?:-(k)|--(budget|teams|help-days|horizon))\b")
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

    @classmethod
    def first(cls, network: rss.SupplyNetwork, latest: rss.Plan | None) -> Question:
        """That of the latest stored plan; else one that uses the columns at hand."""
        if latest:
            asked: dict[str, Any] = {f.name: getattr(latest, f.name, None) for f in fields(cls)}
            return cls(**asked)
        return cls(_DEFAULT_K, horizon=_DEFAULT_HORIZON if has_times(network) else None)

    def changed(self, field: str, value: Any) -> Question:
        """With one field set, and the others made to agree with it."""
        if field in ("k", "teams") and value is not None and float(value).is_integer():
            value = int(value)
        if field == "teams" and value == 0:  # the curve's first column: no help at all
            field = "k"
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


def in_page_words(message: str) -> str:
    """With the labels of the page's fields in place of flags."""
    message = message.replace("--include", "“Pin”").replace("--exclude", "“Bar”")
    return _FLAG.sub(lambda flag: f"“{LABELS[flag[1] or flag[2].replace('-', '_')]}”", message)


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
        """`action` is "stop", "include" or "exclude"."""
        if action == "stop":
            self.mark([supplier], supplier not in self.what_if.stopped)
        else:
            self.change(question=self.what_if.question.toggled(action, supplier))

    def state_of(self, supplier: str, helped: frozenset[str]) -> str:
        if supplier in helped:
            return "helped"
        return "stopped" if supplier in self.what_if.stopped else "operating"

    @property
    def helped(self) -> frozenset[str]:
        return frozenset(pick.id for pick in self.plan.suppliers) if self.plan else frozenset()

    def stored_plan(self) -> rss.Plan | None:
        """The latest stored plan, if it answers this what-if."""
        if not self.plans or self.plans[-1].stale or any(self.what_if.edits):
            return None
        asked = WhatIf.of(
            self.what_if.saved,
            self.what_if.stopped,
            Question.first(self.what_if.saved, self.plans[-1]),
        )
        return self.plans[-1] if asked == self.what_if else None
