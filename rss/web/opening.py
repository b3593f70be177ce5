"""Read a network for a tab, and carry the tab's earlier what-if over to it."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from rss.analysis.find.listing import Suppliers, suppliers
from rss.graph.graph import Graph
from rss.model.network import SupplyNetwork, sold_by, sources_of, supplier_at
from rss.progress import Progress
from rss.web.tab import GraphContents
from rss.web.what_if import PageWhatIf
from rss.wording import labelled

# Where a tab's network comes from: the graph, or a file that has been read.
NetworkSource = Graph | SupplyNetwork


class KeptWhatIf(NamedTuple):
    """A tab's last what-if on one network and event."""

    what_if: PageWhatIf
    # False if the user has changed nothing. New columns or a newer plan then set the question.
    keeps_question: bool


@dataclass
class TabMemory:
    """What outlasts reading a network again, and reloading the tab.

    Attributes:
        last_shown: The source and the name of the network that was shown last.
        what_ifs: By the name of the network and that of the event.
    """

    last_shown: tuple[NetworkSource, str] | None = None
    what_ifs: dict[tuple[str, str | None], KeptWhatIf] = field(default_factory=dict)


@dataclass(frozen=True)
class OpenedNetwork:
    """All that is read when a tab opens a network."""

    name: str
    network: SupplyNetwork
    listing: Suppliers
    stored: GraphContents | None  # None for a network from a file


def open_network(source: NetworkSource, name: str, progress: Progress) -> OpenedNetwork:
    """Read a network with its plans if it is in the graph, and place its suppliers."""
    stored = None
    if isinstance(source, Graph):
        stored = _read_graph(source, progress)
        name = source.name
        network = stored.draft.network
    else:
        network = source
    progress("Placing the suppliers", None)
    return OpenedNetwork(name, network, suppliers(network), stored)


def _read_graph(graph: Graph, progress: Progress) -> GraphContents:
    """Read the whole network, its stored plans and its events."""
    draft = graph.draft()
    progress("Reading the saved plans", None)
    return GraphContents(
        graph=graph,
        draft=draft,
        plans=list(graph.plans()),
        events=list(graph.switch(graph.name, event=[]).events()),
        link_to_damage=graph.browser_link("orphans"),
        link_to_plan=graph.browser_link("plan"),
    )


class LostStop(NamedTuple):
    """A supplier that was stopped on the screen, and that the network no longer has."""

    id: str
    label: str
    successor: str | None  # the id of a new supplier that has most of its products


def lost_stops(old: PageWhatIf, network: SupplyNetwork) -> list[LostStop]:
    """Find the unsaved stops and edits that a newly read network has no supplier for."""
    present = {*network.suppliers, *network.aliases}
    lost = sorted(old.edits.stopped.union(old.values) - present)
    if not lost:
        return []
    before = old.saved
    known = set(before.suppliers)
    position = {need: product for product, need in enumerate(_needs_of(network))}
    old_needs = _needs_of(before)
    found = []
    for key in lost:
        supplier = before.suppliers.index(key)
        needs = [old_needs[product] for product in sold_by(before, supplier).tolist()]
        products = [position[need] for need in needs if need in position]
        sources = (network.suppliers[each] for at in products for each in sources_of(network, at))
        newcomers = Counter(source for source in sources if source not in known).most_common(1)
        has_half = bool(newcomers) and 2 * newcomers[0][1] >= len(products)
        successor = newcomers[0][0] if has_half else None
        found.append(LostStop(key, labelled(*supplier_at(before, supplier)), successor))
    return found


def _needs_of(network: SupplyNetwork) -> list[tuple[str, str]]:
    """Return each product's manufacturer and name."""
    owners = [network.manufacturers[owner] for owner in network.required_by.tolist()]
    return list(zip(owners, network.products, strict=True))
