"""Ways from one label to another, such as from a supplier over a contract to a part."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from rss.graph.guessing.inventory import GraphInventory, LinkKind, NodeKind, PropertyValues
from rss.graph.queries import identifier

_PLAIN_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")


def written(name: str) -> str:
    """Write a label, a type or a property for people to read: in backticks only if need be."""
    return name if _PLAIN_NAME.fullmatch(name) else identifier(name)


class Hop(NamedTuple):
    """One relationship of a way, which may be followed against its direction."""

    link: LinkKind
    is_forward: bool

    @property
    def arrival(self) -> NodeKind:
        """The kind of node that it leads to."""
        return self.link.end if self.is_forward else self.link.start


class Holder(NamedTuple):
    """A node or a relationship in a query, whose properties the query can return."""

    variable: str
    name: str  # its label or type
    properties: PropertyValues

    @classmethod
    def of(cls, variable: str, kind: NodeKind) -> "Holder":
        """Bind a kind of node to a variable."""
        return cls(variable, kind.label, kind.properties)

    @property
    def node(self) -> str:
        """The pattern of a node with its label."""
        return f"({self.variable}:{written(self.name)})"

    def value(self, name: str) -> str:
        """Write the Cypher for one of its properties."""
        return f"{self.variable}.{written(name)}"


@dataclass(frozen=True)
class Way:
    """A chain of relationships from one kind of node."""

    start: NodeKind
    hops: tuple[Hop, ...] = ()

    @property
    def end(self) -> NodeKind:
        """The kind of node that it leads to."""
        return self.hops[-1].arrival if self.hops else self.start

    @property
    def passed(self) -> list[NodeKind]:
        """The kinds of node between its two ends."""
        return [hop.arrival for hop in self.hops[:-1]]

    def reversed(self) -> "Way":
        """Return the same way from its other end."""
        hops = tuple(Hop(hop.link, not hop.is_forward) for hop in reversed(self.hops))
        return Way(self.end, hops)

    def holders(self, prefix: str) -> list[Holder]:
        """List its relationships and the nodes between them in order, as r1, r2 and so on."""
        holders: list[Holder] = []
        for hop in self.hops:
            holders.append(
                Holder(f"{prefix}{len(holders) + 1}", hop.link.type, hop.link.properties)
            )
            holders.append(Holder.of(f"{prefix}{len(holders) + 1}", hop.arrival))
        return holders[:-1]

    def pattern(self, first: str, last: str, prefix: str | None = None) -> str:
        """Write it as Cypher between two variables. With a prefix, its `holders` are named too."""
        count = 2 * len(self.hops) - 1
        inner = [f"{prefix}{number}" if prefix else "" for number in range(1, count + 1)]
        variables = [*inner, last]
        cypher = f"({first}:{written(self.start.label)})"
        for hop, link, node in zip(self.hops, variables[::2], variables[1::2], strict=True):
            relationship = f"[{link}:{written(hop.link.type)}]"
            cypher += f"-{relationship}->" if hop.is_forward else f"<-{relationship}-"
            cypher += f"({node}:{written(hop.arrival.label)})"
        return cypher

    def __str__(self) -> str:
        """Write it as a pattern with no variables."""
        return self.pattern("", "")


def ways_from(
    inventory: GraphInventory, start: NodeKind, most_hops: int, may_pass: Callable[[NodeKind], bool]
) -> Iterator[Way]:
    """Yield the ways from one kind of node, the shortest first. None takes a relationship twice."""
    ways = [Way(start)]
    for _ in range(most_hops):
        ways = [longer for way in ways for longer in _one_hop_longer(inventory, way)]
        yield from ways
        ways = [way for way in ways if way.end is not start and may_pass(way.end)]


def _one_hop_longer(inventory: GraphInventory, way: Way) -> Iterator[Way]:
    """Yield a way with each relationship that can follow it."""
    taken = [hop.link for hop in way.hops]
    for link in inventory.links:
        if link in taken:
            continue
        if link.start is way.end:
            yield Way(way.start, (*way.hops, Hop(link, is_forward=True)))
        elif link.end is way.end:
            yield Way(way.start, (*way.hops, Hop(link, is_forward=False)))
