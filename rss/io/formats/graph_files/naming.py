"""What the nodes of a saved graph are called in the tables that are made of it.

A firm goes by its id, and shows its name. A part goes by its name, since it has only one of the
two. Two nodes never become one just because their names are equal.
"""

from collections import Counter
from collections.abc import Collection, Hashable, Mapping, Sequence

from rss.errors import InputError
from rss.io.cells.text import cell_key, text_of
from rss.io.detect import graph_words
from rss.io.detect.headers import header_key, is_description, role_of, words
from rss.io.formats.graph_files.saved_graph import SavedLink, SavedNode
from rss.io.options import NAME_ROLES
from rss.messages import graph_files as messages

NodeNames = dict[SavedNode, str]
_NAME_KEYS = (*graph_words.NAMES, "bezeichnung", "nom", "nombre")
_ID_KEYS = ("id", "code", "key", "no", "number", "sku")


def name_property(node: SavedNode) -> str | None:
    """Return the property that holds a node's name, such as "name" or "companyName"."""
    if "name" in node.properties:
        return "name"
    by_key = {header_key(name): name for name in node.properties}
    for name in node.properties:
        if is_description(name) and _is_about_node(name, node):
            by_key.setdefault("name", name)
    return next((by_key[key] for key in _NAME_KEYS if key in by_key), None)


def _id_property(node: SavedNode) -> str | None:
    """Return the property that holds a node's id, such as "code" or "supplierId"."""
    by_key = {header_key(name): name for name in node.properties}
    for name in node.properties:
        if graph_words.last_word(name) in graph_words.IDS and _is_about_node(name, node):
            by_key.setdefault("id", name)
    return next((by_key[key] for key in _ID_KEYS if key in by_key), None)


def _is_about_node(name: str, node: SavedNode) -> bool:
    """Tell a property like "supplierName" from one like "contactName"."""
    first, *others = words(name) or [""]
    own_words = {word.removesuffix("s") for label in node.labels for word in words(label)}
    return len(others) == 1 and (first in own_words or first in graph_words.FIRMS)


def identifying_properties(node: SavedNode) -> set[str]:
    """Return the properties that only repeat a node's id or name, and so are no attributes."""
    repeats = {name for name, value in node.properties.items() if value == node.key}
    return {name for name in (name_property(node), _id_property(node)) if name} | repeats


def name_of(node: SavedNode) -> str:
    """Return a node's name, or its id if it has none."""
    name = name_property(node)
    return text_of(node.properties[name]) if name else _id_of(node)


def _id_of(node: SavedNode) -> str:
    """Return a node's own id, or else the key that the files have for it."""
    own = _id_property(node) if node.is_key_internal else None
    return text_of(node.properties[own]) if own else node.key


def part_property(link: SavedLink, chosen: Sequence[str] = ()) -> str | None:
    """Return the property of a relationship between firms that names the part, if one does."""
    chosen_keys = set(map(header_key, chosen))
    named = [name for name in link.properties if header_key(name) in chosen_keys]
    usual = [name for name in link.properties if role_of(name) == "product"]
    return min(named or usual, key=is_description, default=None)


def firm_names(
    firms: Collection[SavedNode], chosen: Mapping[SavedNode, Sequence[str]]
) -> NodeNames:
    """Return the id of each firm. `chosen` has the properties that the user named for each."""
    has_no_id = {firm for firm in firms if firm.is_key_internal and not _id_property(firm)}
    ids = {firm: name_of(firm) if firm in has_no_id else _id_of(firm) for firm in firms}
    # Supplier 1 and plant 1 are two firms, but a supplier and a plant of one name are one.
    meanings = {(cell_key(own), cell_key(name_of(firm))) for firm, own in ids.items()}
    if len(meanings) > len({own for own, _ in meanings}):
        ids = {firm: name_of(firm) for firm in firms}
    return _told_apart(ids, {firm: [firm.labels] for firm in firms}) | _chosen_names(chosen)


def part_names(users: Mapping[SavedNode, Sequence[Hashable]], chosen: Sequence[str]) -> NodeNames:
    """Return the name of each part. Parts that share none of their `users` may share a name."""
    names = _told_apart({part: name_of(part) for part in users}, users)
    return names | _chosen_names(dict.fromkeys(users, chosen))


def _told_apart(names: NodeNames, scopes: Mapping[SavedNode, Sequence[Hashable]]) -> NodeNames:
    """Add its id to each name that another node has too, in any of the node's scopes."""
    keys = {
        node: {(scope, cell_key(name)) for scope in scopes[node]} for node, name in names.items()
    }
    counts = Counter(key for own in keys.values() for key in own)
    return {
        node: f"{name} ({_id_of(node)})" if any(counts[key] > 1 for key in keys[node]) else name
        for node, name in names.items()
    }


def _chosen_names(chosen: Mapping[SavedNode, Sequence[str]]) -> NodeNames:
    """Return the names that the user's properties give. Refuse a node that lacks its own."""
    names = {}
    for node, specs in chosen.items():
        by_key = {header_key(name): value for name, value in node.properties.items()}
        for spec in specs:
            if header_key(spec) not in by_key:
                raise InputError(
                    messages.node_lacks_property(str(node.origin), name_of(node), spec)
                )
        if specs:
            names[node] = " / ".join(text_of(by_key[header_key(spec)]) for spec in specs)
    return names


def is_name_header(header: str) -> bool:
    """Tell whether a property would take the place of a name in a table."""
    return role_of(header) in NAME_ROLES
