"""Which relationships of a saved graph say who supplies a part, who needs it, or who sells to whom.

All relationships with one type between two roles are judged together. Whatever is assumed gives a
doubt, and whatever is not used is named in a warning.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from rss.errors import InputError
from rss.io.findings import Finding, NotRead, Remark, Suspicion, WithFindings
from rss.io.formats.graph_files.labels import FIRM_ROLES, NodeRole
from rss.io.formats.graph_files.naming import name_of, part_property
from rss.io.formats.graph_files.roles import NodeRoles, giver_and_taker
from rss.io.formats.graph_files.saved_graph import SavedGraph, SavedLink, SavedNode
from rss.io.formats.graph_files.verbs import LinkVerb, verb_of
from rss.messages import graph_files as messages


class Flow(NamedTuple):
    """A relationship, with its ends in the order in which the goods go."""

    giver: SavedNode
    taker: SavedNode
    link: SavedLink


@dataclass
class GraphFlows:
    """The relationships that are used.

    Attributes:
        supplies: From a firm to a part that it supplies.
        needs: From a part to a firm that needs it.
        bill: From a part to the part that it goes into.
        trades: From a firm to a firm that it sells to.
        places: From a firm or a place to the place in which it lies.
    """

    supplies: list[Flow] = field(default_factory=list)
    needs: list[Flow] = field(default_factory=list)
    bill: list[Flow] = field(default_factory=list)
    trades: list[Flow] = field(default_factory=list)
    places: list[Flow] = field(default_factory=list)


class _LinkGroup(NamedTuple):
    """What relationships that are judged together have in common."""

    type: str
    start: NodeRole
    end: NodeRole

    @property
    def joins_players(self) -> bool:
        """Whether both ends are firms or parts."""
        return {self.start, self.end} <= {*FIRM_ROLES, "product"}

    @property
    def parts(self) -> int:
        """How many of its two ends are parts."""
        return (self.start, self.end).count("product")

    @property
    def firm(self) -> NodeRole:
        """The role of the firm, if the other end is a part."""
        return self.end if self.start == "product" else self.start


def find_flows(
    graph: SavedGraph, roles: NodeRoles, wanted_types: Collection[str]
) -> WithFindings[GraphFlows]:
    """Sort a graph's relationships. The user has said that those of `wanted_types` count."""
    sorter = _LinkSorter(graph, roles)
    sorter.add_known_types()
    sorter.add_unknown_types(wanted_types)
    flows = sorter.flows
    _drop_own_making(flows, roles)
    if not flows.supplies and not flows.trades:
        labels = sorted({":".join(node.labels) for node in graph.nodes} - {""})
        types = sorted({link.type for link in graph.links} - {""})
        raise InputError(messages.saved_graph_shows_no_supply(graph.label, labels, types))
    return WithFindings(flows, sorter.findings)


def _drop_own_making(flows: GraphFlows, roles: NodeRoles) -> None:
    """Leave out that a plant makes an assembly. The bill says what that depends on."""
    assemblies = {flow.taker for flow in flows.bill}
    flows.supplies = [
        flow
        for flow in flows.supplies
        if roles[flow.giver] != "manufacturer" or flow.taker not in assemblies
    ]


class _LinkSorter:
    """Puts each group of relationships into one list of `flows`, or into none."""

    def __init__(self, graph: SavedGraph, roles: NodeRoles) -> None:
        """Group the graph's relationships."""
        self.flows = GraphFlows()
        self.findings: list[Finding] = []
        self._label = graph.label
        self._groups: dict[_LinkGroup, list[SavedLink]] = defaultdict(list)
        for link in graph.links:
            self._groups[_LinkGroup(link.type, roles[link.start], roles[link.end])].append(link)

    def add_known_types(self) -> None:
        """Sort the relationships whose type is understood, or that have none."""
        # A bill comes last, since what is bought may have to show its direction.
        for group in sorted(self._groups, key=lambda group: group.parts):
            verb = verb_of(group.type)
            if group.end == "place" and verb.act in ("unrelated", "unknown", "untyped", "bill"):
                self.flows.places += self._flows(group, True)
            elif group.joins_players and verb.act not in ("unrelated", "unknown"):
                self._add(group, verb)

    def add_unknown_types(self, wanted: Collection[str]) -> None:
        """Use a type that is not understood, if nothing else can fill its place in the model."""
        flows = self.flows
        by_place: dict[str, list[_LinkGroup]] = defaultdict(list)
        for group in self._groups:
            if group.joins_players and verb_of(group.type).act == "unknown":
                by_place[group.firm if group.parts else "trade"].append(group)
        for place in ("supplier", "product", "manufacturer", "firm", "trade"):
            groups = by_place[place]
            is_filled = {
                "supplier": flows.supplies,
                "product": flows.bill,
                "manufacturer": flows.needs or flows.bill,
            }.get(place, flows.supplies or flows.trades)
            types = sorted({group.type for group in groups}.difference(wanted))
            if len(types) > 1 and not is_filled:
                raise InputError(messages.several_types_may_be_supply(self._label, types))
            for group in groups:
                if group.type in wanted or (not is_filled and self._ends_tell(group)):
                    self._add(group, LinkVerb("unknown"))
                elif group.parts:
                    self.findings.append(NotRead(self._label, f"relationships {group.type}"))

    def _ends_tell(self, group: _LinkGroup) -> bool:
        """Tell whether the ends of some relationships alone show which way the goods go."""
        if group.parts == 2:
            return self._start_is_bought(group) is not None
        return "firm" not in (group.start, group.end) and group.start != group.end

    def _add(self, group: _LinkGroup, verb: LinkVerb) -> None:
        """Sort one group of relationships between firms and parts."""
        if group.parts == 2:
            self._add_bill(group, verb)
        elif group.parts == 1:
            self._add_supplies_or_needs(group, verb)
        elif verb.act not in ("bill", "make"):  # between firms, those are about ownership
            self._add_trades(group, verb)

    def _flows(self, group: _LinkGroup, start_gives: bool) -> list[Flow]:
        """Return a group's relationships as flows in one direction."""
        return [Flow(*giver_and_taker(link, start_gives), link) for link in self._groups[group]]

    def _add_bill(self, group: _LinkGroup, verb: LinkVerb) -> None:
        """Enter relationships between parts. If the type has no direction, the bought end gives."""
        start_gives = verb.start_gives
        if start_gives is None:
            self._check_directed(group)
            start_gives = self._start_is_bought(group)
        if start_gives is None:
            raise InputError(messages.bill_has_no_direction(self._label, group.type))
        flows = self._flows(group, start_gives)
        self.flows.bill += flows
        if verb.start_gives is None:
            self._doubt(flows[0], "goes into")

    def _start_is_bought(self, group: _LinkGroup) -> bool | None:
        """Tell whether more of the starts than of the ends have a supplier, or None for a tie."""
        bought = {flow.taker for flow in self.flows.supplies}
        links = self._groups[group]
        lead = sum((link.start in bought) - (link.end in bought) for link in links)
        return lead > 0 if lead else None

    def _add_supplies_or_needs(self, group: _LinkGroup, verb: LinkVerb) -> None:
        """Enter relationships between a firm and a part."""
        firm_starts = group.end == "product"
        firm_gives = verb.start_gives == firm_starts
        is_assumed = verb.act == "unknown"
        if verb.act == "make" or (verb.act == "sell" and firm_gives):
            sells = True
        elif verb.act == "need" and not (firm_gives and group.firm == "supplier"):
            sells = False
        elif verb.start_gives is not None and (group.firm != "supplier" or verb.act == "flow"):
            sells = False if verb.act == "sell" else firm_gives
        elif group.firm == "firm" or self._runs_both_ways(group):
            self._check_directed(group)
            sells = firm_starts
            is_assumed = True
        else:
            sells = group.firm == "supplier"
        flows = self._flows(group, sells == firm_starts)
        (self.flows.supplies if sells else self.flows.needs).extend(flows)
        if is_assumed:
            self._doubt(flows[0], "supplies" if sells else "is needed by")

    def _runs_both_ways(self, group: _LinkGroup) -> bool:
        """Tell whether arrows of the same type also lead the other way between the two roles."""
        is_directed = self._groups[group][0].is_directed
        return is_directed and _LinkGroup(group.type, group.end, group.start) in self._groups

    def _add_trades(self, group: _LinkGroup, verb: LinkVerb) -> None:
        """Enter relationships between firms. With no telling type, labels or arrows decide."""
        start_gives = verb.start_gives
        is_assumed = verb.act == "unknown"
        has_telling_ends = {group.start, group.end} == {"supplier", "manufacturer"}
        if start_gives is None and has_telling_ends and not self._runs_both_ways(group):
            start_gives = group.start == "supplier"
        elif start_gives is None:
            self._check_directed(group)
            self._check_layers(group)
            # The arrows between two suppliers run as those between suppliers and manufacturers do.
            pairs = {(other.start, other.end) for other in self._groups if other.type == group.type}
            start_gives = ("manufacturer", "supplier") not in pairs or (
                "supplier",
                "manufacturer",
            ) in pairs
            is_assumed = True
        flows = self._flows(group, start_gives)
        self.flows.trades += flows
        if is_assumed:
            self._doubt(flows[0], "supplies")

    def _check_directed(self, group: _LinkGroup) -> None:
        """Refuse undirected relationships, where only an arrow could say who supplies whom."""
        for link in self._groups[group]:
            if not link.is_directed:
                ends = name_of(link.start), name_of(link.end)
                raise InputError(messages.edge_has_no_direction(str(link.origin), *ends))

    def _check_layers(self, group: _LinkGroup) -> None:
        """Refuse bare edges in three layers, since the middle one may be parts or firms."""
        links = self._groups[group]
        if group.type or any(link.start.labels or part_property(link) for link in links):
            return
        middle = {link.start for link in links} & {link.end for link in links}
        if all((link.start in middle) != (link.end in middle) for link in links):
            raise InputError(messages.middle_layer_is_unclear(self._label))

    def _doubt(self, example: Flow, reading: str) -> None:
        """Say how some relationships were understood, by the first of them."""
        link = example.link
        doubt = Suspicion(
            kind="graph_relationships",
            seen=messages.type_does_not_say(link.type),
            assumed=messages.relationship_was_read_as(
                name_of(example.giver), reading, name_of(example.taker)
            ),
            fix=messages.give_a_telling_type(),
            effect="whole_network",
            source=link.origin.grid.place.label,
            unit=link.origin.grid.place.unit,
            lines=[link.origin.line],
        )
        self.findings.append(doubt)


def check_unused(graph: SavedGraph, used_links: Collection[SavedLink]) -> Iterator[Finding]:
    """Name the labels and the types of which nothing was used, and count what else was not."""
    used_nodes = {node for link in used_links for node in (link.start, link.end)}
    used_labels = {node.labels for node in used_nodes}
    idle = [node for node in graph.nodes if node not in used_nodes]
    labels = Counter(
        ":".join(node.labels) for node in idle if node.labels and node.labels not in used_labels
    )
    types = Counter(link.type for link in graph.links if link not in used_links)
    if labels or types:
        yield Remark(messages.graph_parts_not_used(graph.label, dict(labels), dict(types)))
    names = [name_of(node) for node in idle if ":".join(node.labels) not in labels]
    if names:
        yield Remark(messages.nodes_are_in_no_supply(graph.label, names))
