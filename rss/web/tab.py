"""The state of one browser tab: its network, its what-if, and the answers to exactly that.

The parts of the page know each other only through the tab. A part changes the tab, and the tab
tells the parts that listen. A click on a switch, for example, goes this way:

    the list calls `tab.toggle_stop`  ->  "what-if"  ->  the damage and the plan start their jobs
    the damage's job sets `status`    ->  "damage"   ->  the totals are drawn
    the search sets `answer`          ->  "plan"     ->  the totals, the map and the list are drawn
"""

from __future__ import annotations

import asyncio
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from rss.analysis.find.listing import Supplier, Suppliers
from rss.analysis.reasons.results import Reasons
from rss.analysis.status import Status
from rss.graph.draft import Draft
from rss.graph.graph import Graph
from rss.messages import page as messages
from rss.model.draws import LossBand
from rss.model.network import SupplyNetwork
from rss.model.plan import Plan
from rss.model.question import Question
from rss.places.placing import source_attributes
from rss.views.plan import is_quick_plan
from rss.web.limit_fields import RIVAL_OF, NumberName
from rss.web.what_if import PageWhatIf, first_question, stopped_in
from rss.web.widgets import warn

# What a part of the page can listen for:
#   network  a network has been read, or read again
#   what-if  the stopped suppliers or the question have changed, so all answers are void
#   damage   the status is known
#   plan     a search has started, has found a plan or has ended; this follows every "what-if"
#   saved    the what-if has been written to the graph
#   notices  a notice has come or gone
TabChange = Literal["network", "what-if", "damage", "plan", "saved", "notices"]
TabListener = Callable[[], object]
SupplierState = Literal["operating", "knock-on", "stopped", "helped"]
# What a notice is about. New notices take the place of the earlier ones on their topic.
NoticeTopic = Literal["selection", "load", "doubts", "stops"]

_MOST_UNDOS = 100


class NoticeFix(NamedTuple):
    """A button that mends what a notice is about."""

    label: str
    action: Callable[[], object]


@dataclass(frozen=True, eq=False)
class PageNotice:
    """A message that stays on the page until the user mends or dismisses it."""

    text: str
    fixes: Sequence[NoticeFix] = ()
    is_warning: bool = True


@dataclass(frozen=True)
class GraphContents:
    """What a tab has read from the graph, and what it needs to write there.

    Attributes:
        graph: The connection, for this network.
        draft: The network as it was read. Saving through it fails if the graph has changed since.
        plans: The stored plans, oldest first.
        events: The network's named events.
        link_to_damage: A link that shows the saved damage in Neo4j Browser.
        link_to_plan: One that shows the latest plan.
    """

    graph: Graph
    draft: Draft
    plans: Sequence[Plan]
    events: Sequence[Mapping[str, object]]
    link_to_damage: str
    link_to_plan: str


class ExplainedPlan(NamedTuple):
    """A plan with its reasons."""

    plan: Plan
    reasons: Reasons
    band: LossBand | None  # the range of its loss over time


class BrowserTab:
    """One tab's state, and the listeners that draw it.

    Attributes:
        name: The name of the network.
        stored: What was read from the graph, or None if the network comes from a file.
        listing: All the suppliers with their places, in the network's order.
        what_if: What is asked. Like `listing`, it is set just before the first "network".
        status: The damage in this very what-if, or None while that is not known.
        answer: Likewise the plan.
        is_searching: Whether a search runs. An `answer` is then only the quick first plan.
        damage_settled: Is set once the status is known, or has turned out to be an error.
        notices: Those that are shown, by their topic.
    """

    listing: Suppliers
    what_if: PageWhatIf

    def __init__(self) -> None:
        """Start with no network."""
        self.name = "default"
        self.stored: GraphContents | None = None
        self.status: Status | None = None
        self.answer: ExplainedPlan | None = None
        self.is_searching = False
        self.damage_settled = asyncio.Event()
        self.notices: dict[NoticeTopic, list[PageNotice]] = {}
        self._earlier: deque[PageWhatIf] = deque(maxlen=_MOST_UNDOS)
        self._last_typed: NumberName | None = None
        self._listeners: dict[TabChange, list[TabListener]] = defaultdict(list)

    def on(self, listener: TabListener, *changes: TabChange) -> None:
        """Call a listener after each of these changes, in the order in which they were added."""
        for change in changes:
            self._listeners[change].append(listener)

    def tell(self, *changes: TabChange) -> None:
        """Call the listeners of these changes. One that listens for several is called once."""
        listeners = [listener for change in changes for listener in self._listeners[change]]
        for listener in dict.fromkeys(listeners):
            listener()

    def show_network(self, listing: Suppliers, what_if: PageWhatIf) -> None:
        """Show a network that has just been read."""
        self.listing = listing
        self._earlier.clear()
        self._last_typed = None
        self._start_over(what_if)
        self.tell("network", "what-if")

    def change(self, what_if: PageWhatIf, typed_in: NumberName | None = None) -> None:
        """Show another what-if on the same network. If it asks the same, the answers stay.

        Args:
            what_if: The new one.
            typed_in: The field that was changed, if any. Undo takes back all its keys at once.
        """
        old = self.what_if
        if what_if.asks_the_same(old):
            self.what_if = replace(old, texts=what_if.texts)
            return
        if typed_in is None or typed_in != self._last_typed:
            self._earlier.append(replace(old))  # a copy, which lets go of the cached network
        self._last_typed = typed_in
        self.warn_of_dropped_pins(old, what_if)
        self._start_over(what_if)
        self.tell("what-if")

    @property
    def can_undo(self) -> bool:
        """Whether anything was changed since the network was read or saved."""
        return bool(self._earlier)

    def undo(self) -> None:
        """Go back to the what-if before the last change."""
        if self._earlier:
            self._last_typed = None
            self._start_over(self._earlier.pop())
            self.notify("selection", [])
            self.tell("what-if")

    def take_as_saved(self, stored: GraphContents, written: PageWhatIf) -> None:
        """Follow a save of the what-if `written`. The user may have gone on since."""
        now = self.what_if
        values = {key: own for key, own in now.values.items() if own != written.values.get(key)}
        self.what_if = replace(now, saved=stored.draft.network, values=values)
        self.stored = stored
        self._earlier.clear()
        self._last_typed = None
        self.tell("saved")

    def notify(self, topic: NoticeTopic, notices: Iterable[PageNotice]) -> None:
        """Show some notices, in place of the earlier ones on their topic."""
        self.notices[topic] = list(notices)
        self.tell("notices")

    def dismiss(self, notice: PageNotice) -> None:
        """Take a notice off the page."""
        for topic, notices in self.notices.items():
            self.notices[topic] = [other for other in notices if other is not notice]
        self.tell("notices")

    def take_off(self, fix: NoticeFix) -> None:
        """Take away a fix that has been carried out, and its notice if it was the last one."""
        for topic, notices in self.notices.items():
            self.notices[topic] = [
                replace(notice, fixes=[other for other in notice.fixes if other is not fix])
                for notice in notices
                if list(notice.fixes) != [fix]
            ]
        self.tell("notices")

    def warn_of_dropped_pins(self, old: PageWhatIf, new: PageWhatIf) -> None:
        """Name the suppliers that have lost their pin or bar, because they operate or are gone."""
        aliases = new.saved.aliases
        dropped = [key for key in old.forced if aliases.get(key, key) not in new.stopped]
        if dropped:
            names = dict(zip(old.saved.suppliers, old.saved.supplier_names, strict=True))
            warn(messages.pins_were_dropped([names.get(key, key) for key in dropped]))

    def _start_over(self, what_if: PageWhatIf) -> None:
        """Take a new what-if, and forget the answers to the old one."""
        self.what_if = what_if
        self.status = None
        self.answer = None
        self.damage_settled = asyncio.Event()

    def ask(self, question: Question) -> None:
        """Ask another question about the same stopped suppliers."""
        self.change(self.what_if.asking(question))

    def type_in(self, name: NumberName, text: str) -> None:
        """Ask with another text in one field, and say so if that empties another field."""
        rival = RIVAL_OF.get(name)
        if rival and text.strip() and self.what_if.texts[rival].strip():
            warn(messages.page_limit_has_replaced_another(name, rival))
        self.change(self.what_if.typing(name, text), typed_in=name)

    def stop(self, suppliers: Iterable[str]) -> None:
        """Stop some suppliers, given by id, besides those that are stopped already."""
        self.change(self.what_if.stopping(self.what_if.stopped.union(suppliers)))

    def restart(self, suppliers: Iterable[str]) -> None:
        """Let some suppliers, given by id, operate again."""
        self.change(self.what_if.stopping(self.what_if.stopped.difference(suppliers)))

    def toggle_stop(self, supplier: str) -> None:
        """Stop a supplier that operates, or restart one that is stopped."""
        if supplier in self.what_if.stopped:
            self.restart([supplier])
        else:
            self.stop([supplier])

    def discard_edits(self) -> None:
        """Go back to the suppliers that are stopped as saved. The question stays."""
        self.change(replace(self.what_if, values={}).stopping(stopped_in(self.what_if.saved)))

    @property
    def plan(self) -> Plan | None:
        """The plan on the screen, if there is one."""
        return None if self.answer is None else self.answer.plan

    @property
    def has_quick_plan(self) -> bool:
        """Whether the plan on the screen is only the one that precedes a full search."""
        return self.plan is not None and is_quick_plan(self.plan)

    @property
    def reasons(self) -> Reasons | None:
        """The reasons for that plan."""
        return None if self.answer is None else self.answer.reasons

    def states_of(self, suppliers: Iterable[str]) -> list[SupplierState]:
        """Say for each supplier, given by id, whether it operates, is stopped, or gets help."""
        helped = {pick.id for pick in self.plan.suppliers} if self.plan else set()
        knocked_on = set(self.status.knock_on_suppliers) if self.status else set()
        states: list[SupplierState] = []
        for supplier in suppliers:
            if supplier in helped:
                states.append("helped")
            elif supplier in self.what_if.stopped:
                states.append("stopped")
            elif supplier in knocked_on:
                states.append("knock-on")
            else:
                states.append("operating")
        return states

    def addresses(self, *parts: str) -> list[str]:
        """Write some parts of each listed supplier's address, as its attributes give them.

        The parts "city" and "country" give texts such as "Osaka, Japan".
        """
        attributes_by_part = source_attributes(self.what_if.saved.attributes)
        wanted = [attributes_by_part[part] for part in parts]
        return [_address(supplier, wanted) for supplier in self.listing.suppliers]

    @property
    def latest_stored_plan(self) -> Plan | None:
        """The plan that was saved last, whatever it answers."""
        if self.stored is None or not self.stored.plans:
            return None
        return self.stored.plans[-1]

    def first_question(self, network: SupplyNetwork) -> Question:
        """Return the question that a new tab would ask about a network."""
        return first_question(network, self.latest_stored_plan)

    def is_untouched(self) -> bool:
        """Tell whether this is the what-if that a new tab would open with."""
        saved = self.what_if.saved
        opening = PageWhatIf.of(saved, stopped_in(saved), self.first_question(saved))
        return self.what_if.asks_the_same(opening)

    def stored_answer(self) -> Plan | None:
        """Return the latest stored plan if it answers this what-if as well as a search would."""
        latest = self.latest_stored_plan
        if latest is None or latest.stale or not self.is_untouched():
            return None
        is_thorough = latest.method in ("evns", "exact") and latest.time_limit is None
        return latest if is_thorough or latest.optimal else None


def _address(supplier: Supplier, parts: Sequence[Sequence[str]]) -> str:
    """Join the parts of an address, each taken from the first of its attributes that is set."""
    values = []
    for attribute_names in parts:
        for name in attribute_names:
            if name in supplier.attributes:
                values.append(str(supplier.attributes[name]))
                break
    return ", ".join(values)
