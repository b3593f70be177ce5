"""Find the nodes that a plan's answers are about, as element ids.

Every pull reads all manufacturers, and a network with items or tables is pulled whole. So those
nodes are listed here too. Products are looked for only at the manufacturers that are hit.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property

from rss.analysis.shortages import ShortNeed
from rss.graph.connection import Transaction
from rss.graph.pull.network import UNNAMED
from rss.graph.store.network_store import NetworkStore, Slots
from rss.model.bill import index_of
from rss.model.names import fold
from rss.model.network import SupplyNetwork, sources_of
from rss.model.stakes import stakes_of

_LOADED_ITEMS = {
    "node": "i",
    "label": "RssItem",
    "scope": "i.network = $network AND i.id IS NOT NULL",
    "id": "toStringOrNull(i.id)",
}


class _NodesById:
    """The nodes of one kind. Those that share an id keep the order in which a pull meets them."""

    def __init__(self, ids_and_nodes: Iterable[tuple[str | None, str]]) -> None:
        """Take each node's id and element id."""
        self._nodes: dict[str, list[str]] = defaultdict(list)
        for key, node in ids_and_nodes:
            self._nodes[key or UNNAMED].append(node)

    @cached_property
    def _folded(self) -> dict[str, list[str]]:
        """The same by folded id, since tables may spell one name in several ways."""
        return {fold(key): nodes for key, nodes in self._nodes.items()}

    def find(self, key: str, repeat: int = 0) -> str | None:
        """Return the node with an id, or None. `repeat` says which, if several have it."""
        nodes = self._nodes.get(key) or self._folded.get(fold(key))
        if not nodes:
            return None
        return nodes[min(repeat, len(nodes) - 1)]


class AnswerNodes:
    """Finds the nodes of a pulled network's manufacturers, items and products."""

    def __init__(self, store: NetworkStore, tx: Transaction, network: SupplyNetwork) -> None:
        """Prepare to look in this transaction. Nothing is read yet."""
        self._store = store
        self._tx = tx
        self._network = network
        self._has_item_nodes = not store.is_mapped and network.has_units and bool(network.items)

    def of_row(self, row: int) -> str | None:
        """Return the node of a row of `stops_by_row`, or None if it has none."""
        network = self._network
        sale = row - len(network.manufacturers)
        if sale < 0:
            return self._manufacturers[row]
        return self._of_item(stakes_of(network).sale_item.item(sale))

    def of_needs(self, needs: Sequence[ShortNeed]) -> list[str | None]:
        """Return the node of each need's part, or None where it has none."""
        if self._has_item_nodes or "required_by" not in self._store.layout.fragments:
            return [self._of_item(need.item) for need in needs]
        node_of = self._products([need.product for need in needs if need.product >= 0])
        return [node_of.get(need.product) or self._of_item(need.item) for need in needs]

    def _of_item(self, item: int) -> str | None:
        """Return the node of an item, or None."""
        return self._items.find(index_of(self._network).ids[item])

    @cached_property
    def _items(self) -> _NodesById:
        """The item nodes of a loaded graph, or those that a mapping names for the products."""
        if self._has_item_nodes:
            return self._read(_LOADED_ITEMS)
        return self._read(self._slots("product", "p"))

    @cached_property
    def _manufacturers(self) -> list[str | None]:
        """The node of each manufacturer."""
        nodes = self._read(self._slots("manufacturer", "m"))
        seen = Counter[str]()
        found = []
        for key in self._network.manufacturers:
            found.append(nodes.find(key, seen[key]))
            seen[key] += 1
        return found

    def _slots(self, section: str, variable: str) -> Slots | None:
        """Return the slots of keyed_nodes.cypher, or None if the layout has no such keys."""
        fragments = self._store.layout.fragments
        if f"{section}_id" not in fragments:
            return None
        slots = {part: fragments[f"{section}_{part}"] for part in ("label", "scope", "id")}
        return {"node": variable, **slots}

    def _read(self, slots: Slots | None) -> _NodesById:
        """Read the nodes of one kind."""
        if slots is None:
            return _NodesById(())
        return _NodesById(self._store.one_row(self._tx, "internal/keyed_nodes", slots)["nodes"])

    def _products(self, products: list[int]) -> dict[int, str]:
        """Find the nodes of some products, each among those of its manufacturer."""
        network = self._network
        wanted: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        for product in sorted(products):
            owner = self._manufacturers[network.required_by.item(product)]
            if owner is not None:
                wanted[owner][network.products[product]].append(product)
        names = {owner: dict.fromkeys(by_name, True) for owner, by_name in wanted.items()}
        rows = self._store.run(self._tx, "internal/named_products", names=names, unnamed=UNNAMED)

        found = {}
        for row in rows:
            namesakes = defaultdict(list)
            for name, node, sources in row["products"]:
                namesakes[name].append((node, set(sources)))
            for name, candidates in namesakes.items():
                for product in wanted[row["manufacturer"]][name]:
                    found[product] = self._among_namesakes(product, candidates)
        return found

    def _among_namesakes(self, product: int, candidates: list[tuple[str, set[str]]]) -> str:
        """Choose among a manufacturer's product nodes of one name, each given with its sources."""
        if len(candidates) == 1:
            return candidates[0][0]
        network = self._network
        sources = sources_of(network, product).tolist()
        ids = {network.suppliers[source] for source in sources}
        alike = [node for node, its_sources in candidates if its_sources == ids]
        if not alike:
            return candidates[0][0]
        # Those with the same sources too stand in the network in the order of their nodes.
        earlier_alike = 0
        for other in reversed(range(product)):
            same_owner = network.required_by[other] == network.required_by[product]
            if not same_owner or network.products[other] != network.products[product]:
                break
            earlier_alike += sources_of(network, other).tolist() == sources
        return alike[min(earlier_alike, len(alike) - 1)]
