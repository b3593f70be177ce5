"""The keys of a graph's nodes, for a reading whose tables come from queries on that graph.

In a file a name may be a misspelling, a total or a placeholder. A key is none of these: it means
one node. So such a reading guesses nothing about its names, and checks each against the nodes.
"""

from collections.abc import Mapping, Set
from dataclasses import dataclass


@dataclass(frozen=True)
class NodeKeys:
    """Which keys there are.

    Attributes:
        by_role: The keys of the "supplier" nodes and, where the mapping says which nodes those
            are, of the "product" and the "manufacturer" nodes.
        labels: The label of each of those kinds of node.
        are_items: Products and manufacturers are the same nodes, so that they form a bill. If not,
            product 4 has nothing to do with manufacturer 4.
    """

    by_role: Mapping[str, Set[str]]
    labels: Mapping[str, str]
    are_items: bool

    def own_supplier(self, assembly: str) -> str:
        """Return the id of the supplier that is the company's own line for an assembly."""
        return own_supplier_id(assembly, self.by_role["supplier"])


def own_supplier_id(assembly: str, supplier_keys: Set[str]) -> str:
    """Return an assembly's key or, if a supplier node has that key too, one such as "4 (own)"."""
    supplier = assembly
    while supplier in supplier_keys:
        supplier += " (own)"
    return supplier
