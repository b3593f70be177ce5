"""One firm's chain: suppliers and leads, the products, and who needs them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby

import numpy as np

import rss
from rss.model.network import sold_by
from rss.model.objective import Objective
from rss.model.result import Firm, manufacturer_at, supplier_at
from rss.views.phrases import duration
from rss.views.sourcing import CAVEAT, LEADS_AFTER_PLAN
from rss.web.jobs import Job
from rss.web.what_if import Tab
from rss.web.widgets import Panel, dialog
from rss.wording import counted

_PRODUCTS, _SOURCES = 6, 4  # drawn at first, and for each product
Leads = dict[tuple[str, str], list["Node"]]  # by manufacturer and product


@dataclass(frozen=True)
class Node(Firm):
    state: str  # "operating", "stopped", "helped" or "lead"
    note: str


@dataclass(frozen=True)
class Need:
    product: str
    state: str
    note: str
    sources: list[Node]
    hidden: int  # further sources
    leads: list[Node]


@dataclass(frozen=True)
class Chain:
    kind: str  # "supplier" or "manufacturer"
    firm: Firm
    is_stopped: bool
    summary: str
    buyers: list[tuple[Node, list[Need]]]
    hidden: int  # further products
    other_role: tuple[str, str] | None  # the kind and id of the same firm on the next tier


def chain_of(tab: Tab, kind: str, key: str, leads: Leads, most: int) -> Chain:
    """The products with the fewest operating suppliers come first."""
    network, helped = tab.what_if.network, tab.helped
    damage = Objective(cascade=tab.what_if.question.cascade).damage(network)
    live = network.sources @ damage.operating.astype(np.int32)
    other_role = None
    if kind == "supplier":
        own = network.suppliers.index(key)
        firm, products = Firm(*supplier_at(network, own)), sold_by(network, own)
        if network.same_firm[own] >= 0:
            other_role = "manufacturer", network.manufacturers[network.same_firm[own]]
        alone = int((live[products] == damage.operating[own]).sum())
        summary = f"It supplies {counted(len(products), 'product')}. "
        summary += f"{counted(alone, 'has', 'have')} no other operating supplier."
    else:
        own = network.manufacturers.index(key)
        firm = Firm(*manufacturer_at(network, own))
        products = np.flatnonzero(network.required_by == own)
        if len(sellers := np.flatnonzero(network.same_firm == own)):
            other_role = "supplier", network.suppliers[sellers[0]]
        lacking = int(damage.orphaned[products].sum())
        summary = f"It needs {counted(len(products), 'product')}. "
        summary += f"{counted(lacking, 'has', 'have')} no operating supplier." * bool(lacking)

    def source(s: int) -> Node:
        state = tab.state_of(network.suppliers[s], helped)
        note = {"helped": "stopped, gets help"}.get(state, state)
        if state == "operating" and not damage.operating[s]:
            state, note = "stopped", "lacks its own inputs"
        return Node(*supplier_at(network, s), state, note)

    def need(p: int) -> Need:
        sources = sorted(
            map(source, network.sources[[p]].indices.tolist()),
            key=lambda node: (node.id != key, node.state != "helped", node.state != "operating"),
        )
        notes = [counted(live[p], "operating supplier") if live[p] else "no supply"]
        if network.is_given("stock_days")[p]:
            notes.append(f"{duration(network.stock_days[p])} of stock")
        found = leads.get((network.manufacturers[network.required_by[p]], network.products[p]), [])
        state, hidden = "operating" if live[p] else "stopped", max(len(sources) - _SOURCES, 0)
        return Need(network.products[p], state, ", ".join(notes), sources[:_SOURCES], hidden, found)

    def buyer(m: int) -> Node:
        state = ("stopped", "lacks supply") if damage.unfilled[m] else ("operating", "supplied")
        return Node(*manufacturer_at(network, m), *state)

    shown = products[np.argsort(live[products], kind="stable")][:most].tolist()
    groups = groupby(shown, lambda p: int(network.required_by[p]))
    buyers = [(buyer(m), list(map(need, group))) for m, group in groups]
    is_stopped = kind == "supplier" and key in tab.what_if.stopped
    return Chain(kind, firm, is_stopped, summary, buyers, len(products) - len(shown), other_role)


class ChainDialog:
    def __init__(self, tab: Tab, act: Callable[[str, str], object]) -> None:
        self._tab, self._act = tab, act
        self._firm, self._most = ("", ""), _PRODUCTS
        self._leads: Leads = {}
        with dialog("Supply chain", wide=True) as self._dialog:
            self._job = Job("the search for leads", lambda: None)
            self._panel = Panel("chain.html", self._clicked)
        self._dialog.on("hide", self._job.cancel)
        tab.on(self._dialog.close, "network")
        tab.on(self._find_leads, "what-if")
        tab.on(self._draw, "plan")

    def open(self, kind: str, key: str) -> None:
        self._firm, self._most = (kind, key), _PRODUCTS
        self._dialog.open()
        self._find_leads()

    def _find_leads(self) -> None:
        """For an operating supplier, the leads are those that would count if it stopped."""

        async def find() -> None:
            (kind, key), what_if = self._firm, self._tab.what_if
            stopped = what_if.stopped | ({key} if kind == "supplier" else set())
            found = await self._job.call(
                lambda progress: rss.alternatives(
                    what_if.network.with_disruption(stopped),
                    top=LEADS_AFTER_PLAN,
                    cascade=what_if.question.cascade,
                    progress=progress,
                )
            )
            self._leads = {
                (entry.manufacturer, entry.product): [
                    Node(lead.id, lead.name, "lead", lead.reason) for lead in entry.candidates
                ]
                for entry in found.products
            }
            self._draw()

        if self._dialog.value:
            self._leads = {}
            self._draw()
            self._job.start(find, "Looking for other sources")

    def _draw(self) -> None:
        if self._dialog.value:
            chain = chain_of(self._tab, *self._firm, self._leads, self._most)
            self._panel.show("chain", chain, self._tab.what_if.question, CAVEAT)

    def _clicked(self, act: str, key: str) -> None:
        if act == "more":
            self._most *= 3
            self._draw()
        else:
            self._act(act, key)
