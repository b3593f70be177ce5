"""Parents that the suppliers' names suggest. They are never applied, and nothing is merged."""

from dataclasses import dataclass
from typing import Any

from rss.matching.families import families
from rss.model.names import fold
from rss.model.network import SupplyNetwork
from rss.model.result import Firm, Result


@dataclass(frozen=True)
class Child(Firm):
    parent: str


@dataclass(frozen=True)
class Parents(Result):
    """The result of `rss.suggest_parents`."""

    suppliers: list[Child]  # family by family, the largest first

    def review_table(self) -> dict[str, list[Any]]:
        """Columns that load back as the attribute `parent`."""
        table: dict[str, list[Any]] = {"supplier": [child.id for child in self.suppliers]}
        if any(child.name != child.id for child in self.suppliers):
            table["supplier_name"] = [child.name for child in self.suppliers]
        return table | {"supplier_parent": [child.parent for child in self.suppliers]}


def suggest_parents(network: SupplyNetwork) -> Parents:
    """Suggest a parent for suppliers whose names start alike. Those that have one are left out.

    `rss.export(result, "parents.csv")` writes a table to correct and then load.

    Args:
        network: The network. It is not changed.
    """
    given = next((v for key, v in network.attributes.items() if fold(key) == "parent"), None)
    children = []
    found = sorted(families(network.supplier_names), key=lambda f: (-len(f[1]), fold(f[0])))
    for label, members in found:
        known = {s: str(given[s]) for s in members if given and given[s] not in (None, "")}
        parent = min(known.values()) if len(set(map(fold, known.values()))) == 1 else label
        children += [
            Child(network.suppliers[s], network.supplier_names[s], parent)
            for s in members
            if s not in known
        ]
    return Parents(children)
