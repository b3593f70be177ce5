"""Which labels of a graph are suppliers, items and buyers, and by which ways they are joined.

Names decide where they can. Where they cannot, the way in which the nodes are joined does.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from rss.errors import DatabaseError
from rss.graph.connection import Transaction
from rss.graph.guessing.inventory import GraphInventory, LinkKind, NodeKind, run_query
from rss.graph.guessing.ways import Way, ways_from
from rss.graph.queries import identifier
from rss.io.detect import graph_words
from rss.io.detect.graph_words import has_word, last_word
from rss.io.detect.headers import header_key, is_description, is_number, words
from rss.messages import mapping_guesses as messages

_MOST_HOPS = 3  # as from a supplier over its site and a contract to a part


class NodeIdentity(NamedTuple):
    """The properties by which the nodes of one label are known."""

    key: str
    name: str | None
    is_key_plain: bool  # it is the only unique id, or is named after the label


@dataclass(frozen=True)
class GraphShape:
    """How a graph holds the supply model.

    Attributes:
        supplier: The suppliers' nodes.
        supplies: The ways from a supplier to each kind of item. With no items: to the buyer.
        bill: The ways from a part to its parent. There are none in a graph of two tiers.
        needs: In a graph of two tiers, the way from the item to its buyer, if it has one.
        ordered_by: Or else the way to the buyer from a node within the supply, such as an order.
        items: The items' nodes.
        buyer: The manufacturers' nodes, unless those are the items or the graph has none.
        identities: The key and the name of each of these.
    """

    supplier: NodeKind
    supplies: list[Way]
    bill: list[Way]
    needs: Way | None
    ordered_by: Way | None
    items: list[NodeKind]
    buyer: NodeKind | None
    identities: dict[NodeKind, NodeIdentity]


def find_shape(tx: Transaction, inventory: GraphInventory) -> GraphShape:
    """Guess a graph's shape, or raise DatabaseError if nothing in it looks like supply."""
    supplier = _find_supplier(inventory)
    items = _find_items(tx, inventory)
    supplies = _supply_ways(inventory, supplier, items)
    if not supplies:
        way = _best_way(ways_from(inventory, supplier, 1, lambda _: False), graph_words.SUPPLYING)
        if way is None:
            raise DatabaseError(messages.graph_shows_no_supply(supplier.label))
        supplies = [way]
        items = [] if _is_a_firm(way.end) or way.end is supplier else [way.end]

    bill = _bill_ways(tx, inventory, items, supplies)
    needs = ordered_by = buyer = None
    if bill:
        items = list(dict.fromkeys(kind for way in bill for kind in (way.start, way.end)))
        supplies = [way for way in supplies if way.end in items]
    elif items:
        supplies = supplies[:1]
        items = [supplies[0].end]
        needs = _needs_way(inventory, supplies[0])
        ordered_by = None if needs else _ordering_way(inventory, supplies[0])
        to_buyer = needs or ordered_by
        buyer = to_buyer.end if to_buyer else None
    else:
        buyer = supplies[0].end
    named = [supplier, *items, *([buyer] if buyer else [])]
    identities = {kind: _identity_of(tx, kind) for kind in named}
    identities |= _apart_from_each_other({kind: identities[kind] for kind in items})
    return GraphShape(supplier, supplies, bill, needs, ordered_by, items, buyer, identities)


def _is_a_firm(kind: NodeKind) -> bool:
    """Tell whether a label names a company or one of its plants."""
    is_firm = last_word(kind.label) in graph_words.FIRMS or graph_words.names_a_supplier(kind.label)
    return is_firm or graph_words.names_a_buyer(kind.label)


def _is_a_place(kind: NodeKind) -> bool:
    """Tell whether a label is like "Country". No supply leads through such a node."""
    return last_word(kind.label) in graph_words.PLACES


def _find_supplier(inventory: GraphInventory) -> NodeKind:
    """Return the kind of node that is most likely the suppliers."""

    def rank(kind: NodeKind) -> tuple[bool, bool, bool, bool, int]:
        """Prefer a supplier's name, then one that supplies, then any firm, then more nodes."""
        own = [link for link in inventory.links if kind in (link.start, link.end)]
        supplying = [link for link in own if has_word(link.type, graph_words.SUPPLYING)]
        is_passive = [last_word(link.type) in ("by", "from") for link in supplying]
        sellers = [
            link.end if passive else link.start
            for link, passive in zip(supplying, is_passive, strict=True)
        ]
        is_origin = all(link.start is kind for link in own)
        is_supplier = graph_words.names_a_supplier(kind.label)
        is_firm = last_word(kind.label) in graph_words.FIRMS
        return is_supplier, kind in sellers, is_firm, is_origin, kind.sampled

    joined = {kind for link in inventory.links for kind in (link.start, link.end)}
    candidates = [
        kind
        for kind in inventory.nodes
        if kind in joined and not (graph_words.names_an_item(kind.label) or _is_a_place(kind))
    ]
    if not candidates:
        labels = [kind.label for kind in inventory.nodes]
        raise DatabaseError(messages.graph_shows_no_suppliers(labels))
    return max(candidates, key=rank)


def _find_items(tx: Transaction, inventory: GraphInventory) -> list[NodeKind]:
    """Return the kinds of item. Where every :Part is an :Item too, only the latter counts."""

    def is_within(narrow: NodeKind, wide: NodeKind) -> bool:
        """Tell whether every node with one label has the other too."""
        labels = {"narrow": identifier(narrow.label), "wide": identifier(wide.label)}
        return not run_query(tx, "lacks_label", **labels)[0]["found"]

    items = [kind for kind in inventory.nodes if graph_words.names_an_item(kind.label)]
    for kind in list(items):
        if any(other is not kind and is_within(kind, other) for other in items):
            items.remove(kind)
    return items


def _best_way(ways: Iterable[Way], fitting_words: Collection[str]) -> Way | None:
    """Return the way whose types have one of some words, and of those the shortest."""

    def rank(way: Way) -> tuple[bool, int]:
        """Put a fitting type first, and then fewer hops."""
        fits = any(has_word(hop.link.type, fitting_words) for hop in way.hops)
        return not fits, len(way.hops)

    return min((way for way in ways if not _is_a_place(way.end)), key=rank, default=None)


def _supply_ways(inventory: GraphInventory, supplier: NodeKind, items: list[NodeKind]) -> list[Way]:
    """Return the best way from the suppliers to each kind of item that they seem to supply."""

    def may_pass(kind: NodeKind) -> bool:
        """Let a way pass a contract or a site, but no item, place or customer."""
        is_site = last_word(kind.label) in graph_words.SITES
        return kind not in items and not _is_a_place(kind) and (is_site or not _is_a_firm(kind))

    ways = list(ways_from(inventory, supplier, _MOST_HOPS, may_pass))
    best = []
    for item in items:
        to_item = [way for way in ways if way.end is item]
        fewest_hops = min((len(way.hops) for way in to_item), default=0)
        shortest = [way for way in to_item if len(way.hops) == fewest_hops]
        way = _best_way(shortest, graph_words.SUPPLYING)
        if way:
            best.append(way)
    # A longer way, as over a plant to what that plant makes, is no supply beside a shorter one.
    fewest_hops = min((len(way.hops) for way in best), default=0)
    return [way for way in best if len(way.hops) == fewest_hops]


def _bill_ways(
    tx: Transaction, inventory: GraphInventory, items: list[NodeKind], supplies: list[Way]
) -> list[Way]:
    """Return each way by which an item goes into another, from the part to its parent."""

    def is_a_line(kind: NodeKind) -> bool:
        """Tell whether a node may stand for one line of a bill."""
        return kind not in items and has_word(kind.label, graph_words.BILL_LINES)

    ways: dict[frozenset[LinkKind], Way] = {}
    for item in items:
        for way in ways_from(inventory, item, 2, is_a_line):
            types = [hop.link.type for hop in way.hops]
            if way.end in items and not any(has_word(name, graph_words.NO_BILL) for name in types):
                # The same relationships are found from each of their ends.
                ways.setdefault(frozenset(hop.link for hop in way.hops), way)
    found = [_from_part_to_parent(tx, way, supplies) for way in ways.values()]
    is_bought = any(way.start is supply.end for way in found for supply in supplies)
    return found if is_bought else []


def _from_part_to_parent(tx: Transaction, way: Way, supplies: list[Way]) -> Way:
    """Turn a way between items so that it starts at the part, which is the end that is bought."""

    def is_bought(variable: str) -> str:
        """Write the test that a supplier supplies a node."""
        patterns = [supply.pattern("", variable) for supply in supplies]
        return " OR ".join(f"EXISTS {{ {pattern} }}" for pattern in patterns)

    slots = {"way": way.pattern("a", "b"), "a_is": is_bought("a"), "b_is": is_bought("b")}
    (bought,) = run_query(tx, "count_bought_ends", **slots)
    if bought["starts"] != bought["ends"]:
        starts_at_part = bought["starts"] > bought["ends"]
    else:
        first = way.hops[0]
        leads_down = not graph_words.CONTAINING.isdisjoint(words(first.link.type)[:1])
        starts_at_part = leads_down != first.is_forward
    return way if starts_at_part else way.reversed()


def _needs_way(inventory: GraphInventory, supply: Way) -> Way | None:
    """Return the way from an item to whoever needs it, or None if the graph names nobody."""
    of_supply = {hop.link for hop in supply.hops}

    def may_pass(kind: NodeKind) -> bool:
        """Let a way pass an order, but no firm or place."""
        return not (_is_a_firm(kind) or _is_a_place(kind) or kind in supply.passed)

    ways = [
        way
        for way in ways_from(inventory, supply.end, _MOST_HOPS, may_pass)
        if of_supply.isdisjoint(hop.link for hop in way.hops) and way.end is not supply.end
    ]
    to_firms = [way for way in ways if _is_a_firm(way.end)]
    by_need = [
        way
        for way in ways
        if len(way.hops) == 1 and has_word(way.hops[0].link.type, graph_words.NEEDING)
    ]
    return _best_way(to_firms or by_need, graph_words.NEEDING)


def _ordering_way(inventory: GraphInventory, supply: Way) -> Way | None:
    """Return the way to a buyer from a node between a supplier and its item, or None."""
    ways = [
        way
        for kind in supply.passed
        for way in ways_from(inventory, kind, 1, lambda _: False)
        if graph_words.names_a_buyer(way.end.label)
        and way.end not in (supply.start, *supply.passed)
    ]
    return _best_way(ways, graph_words.NEEDING)


def _apart_from_each_other(items: dict[NodeKind, NodeIdentity]) -> dict[NodeKind, NodeIdentity]:
    """Take the items' names as their keys, if two labels share a key but no name."""

    def repeat(properties: dict[NodeKind, str]) -> bool:
        """Tell whether two sampled nodes have the same value in these properties."""
        values = [str(each) for kind, name in properties.items() for each in kind.properties[name]]
        return len(set(values)) < len(values)

    keys = {kind: identity.key for kind, identity in items.items()}
    names = {kind: identity.name or identity.key for kind, identity in items.items()}
    if len(items) < 2 or not repeat(keys) or repeat(names):
        return items
    return {kind: NodeIdentity(name, None, is_key_plain=False) for kind, name in names.items()}


def _identity_of(tx: Transaction, kind: NodeKind) -> NodeIdentity:
    """Guess a label's key and its name, or raise DatabaseError if no property is unique."""
    texts_and_ids = {
        name: values
        for name, values in kind.properties.items()
        if all(type(value) in (str, int) for value in values)
    }
    is_id = {name: is_number(name) or last_word(name) in graph_words.IDS for name in texts_and_ids}
    texts = [name for name, values in texts_and_ids.items() if isinstance(values[0], str)]
    names = [name for name in texts if is_description(name) or last_word(name) in graph_words.NAMES]
    names.sort(key=lambda name: (header_key(name) != "name", last_word(name) != "name"))

    def rank(name: str) -> tuple[bool, bool, bool, int]:
        """Prefer an id, then one that has the label's word, then a name, then a short word."""
        is_own = header_key(name).startswith(last_word(kind.label)) or len(words(name)) == 1
        return not is_id[name], not is_own, name not in names, len(name)

    unique_in_sample = [
        name
        for name, values in texts_and_ids.items()
        if len(set(values)) == kind.sampled and (is_id[name] or name in texts)
    ]
    for key in sorted(unique_in_sample, key=rank):
        slots = {"label": identifier(kind.label), "key": identifier(key)}
        if run_query(tx, "is_unique", **slots)[0]["is_unique"]:
            ids = [name for name in unique_in_sample if is_id[name]]
            name = next((name for name in names if name != key), None)
            is_plain = ids == [key] or (is_id[key] and words(key)[0] == last_word(kind.label))
            return NodeIdentity(key, name, is_plain)
    # An id that only some nodes lack or share is still the likeliest. The check names the fault.
    likeliest = sorted((name for name in texts_and_ids if is_id[name] or name in names), key=rank)
    if not likeliest:
        raise DatabaseError(messages.label_has_no_key(kind.label, list(kind.properties)))
    return NodeIdentity(likeliest[0], None, is_key_plain=False)
