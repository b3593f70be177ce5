"""Which nodes of a saved graph are firms, and which are parts.

The user's options come first, and then the labels. Where neither says, the types of a node's
relationships do: what SUPPLIES is a firm, and what is USED_AT something is a part.
"""

from collections import defaultdict
from collections.abc import Hashable, Mapping

from rss.errors import InputError
from rss.io.findings import Finding, Suspicion, WithFindings
from rss.io.formats.graph_files.labels import FIRM_ROLES, NodeRole, role_of_labels
from rss.io.formats.graph_files.saved_graph import SavedGraph, SavedLink, SavedNode
from rss.io.formats.graph_files.verbs import verb_of
from rss.messages import graph_files as messages
from rss.model.names import fold

NodeRoles = dict[SavedNode, NodeRole]


def giver_and_taker(link: SavedLink, start_gives: bool | None) -> tuple[SavedNode, SavedNode]:
    """Return a relationship's ends in the order in which the goods go. If unknown, start first."""
    return (link.end, link.start) if start_gives is False else (link.start, link.end)


def find_roles(graph: SavedGraph, chosen: Mapping[str, NodeRole]) -> WithFindings[NodeRoles]:
    """Return the role of each node. `chosen` has the roles that the user gave to folded labels."""
    known: NodeRoles = {}
    for node in graph.nodes:
        named = [chosen[fold(label)] for label in node.labels if fold(label) in chosen]
        role = named[0] if named else role_of_labels(node.labels)
        if role:
            known[node] = role
    signs = _signs(graph, known)
    has_parts = "product" in known.values() or any(
        own & {"is needed", "is made"} for own in signs.values()
    )
    roles = dict(known)
    guessed = {}
    for node in graph.nodes:
        if node not in known:
            roles[node] = _role_by_signs(node, signs.get(_group_of(node), set()), has_parts)
            if node.labels and roles[node] != "other":
                guessed[":".join(node.labels)] = roles[node]
    findings: list[Finding] = []
    if guessed:
        doubt = Suspicion(
            kind="graph_labels",
            seen=messages.labels_are_not_known(list(guessed)),
            assumed=messages.labels_were_taken_for(guessed),
            fix=messages.name_the_labels(),
            effect="whole_network",
            source=graph.label,
        )
        findings.append(doubt)
    return WithFindings(roles, findings)


def _group_of(node: SavedNode) -> Hashable:
    """Return what is judged as one: all nodes with the same labels, or a node that has none."""
    return node.labels or node


def _signs(graph: SavedGraph, known: NodeRoles) -> dict[Hashable, set[str]]:
    """Return for each group of nodes what their relationships say about them."""
    signs: dict[Hashable, set[str]] = defaultdict(set)
    bill_links = []
    for link in graph.links:
        act, start_gives = verb_of(link.type)
        giver, taker = giver_and_taker(link, start_gives)
        if {known.get(giver), known.get(taker)} & {"place", "other"}:
            continue
        of_giver = signs[_group_of(giver)]
        of_taker = signs[_group_of(taker)]
        if act in ("sell", "make"):
            of_giver.add("sells")
            of_taker.add("is made" if act == "make" else "is sold to")
        elif act == "need":
            of_giver.add("is needed")
            of_taker.add("needs")
        elif act == "bill":
            bill_links.append((giver, taker))
        elif act in ("flow", "untyped"):
            of_giver.add("is linked")
            of_taker.add("is linked")
    for ends in bill_links:
        # A firm may be PART_OF a group.
        if not any(
            "sells" in signs[_group_of(end)] or known.get(end) in FIRM_ROLES for end in ends
        ):
            for end in ends:
                signs[_group_of(end)].add("is made")
    return signs


def _role_by_signs(node: SavedNode, signs: set[str], has_parts: bool) -> NodeRole:
    """Return the role that its relationships give a node, and refuse one that has two."""
    is_part = bool(signs & {"is needed", "is made"})
    if is_part and "sells" in signs:
        name = ":".join(node.labels) or node.key
        raise InputError(messages.node_is_firm_and_part(str(node.origin), name))
    if is_part:
        return "product"
    if signs & {"sells", "needs"}:
        return "firm"
    if has_parts or not signs:
        return "product" if "is sold to" in signs and not node.labels else "other"
    # With labels, only a type can say that a node is a firm.
    return "firm" if "is sold to" in signs or not node.labels else "other"
