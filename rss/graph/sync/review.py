"""Before a load writes: what it would change, by name, and whether it would lose too much."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from rss.arguments import argument
from rss.graph.sync.difference import Difference, edge_ends, part_names
from rss.model.network import Indices, SupplyNetwork
from rss.wording import counted, labelled

_LARGE_SHARE = 0.2  # of the supply rows, or of the manufacturers
_FEW_ROWS = 3  # an edit by hand, whatever its share of a small network
_NAMES_SHOWN = 3


def refusal(name: str, difference: Difference, left_out: Sequence[str]) -> str | None:
    """Why the stored network should not be replaced unasked. `left_out` is what was not read."""
    stored, firms = difference.stored, difference.manufacturers.gone
    if not any(len(group.gone) for group in (*difference.by_label.values(), difference.edges)):
        return None
    if left_out:
        more = f"; and {len(left_out) - _NAMES_SHOWN:,} more" * (len(left_out) > _NAMES_SHOWN)
        cause = f"Part of the source was left out ({'; '.join(left_out[:_NAMES_SHOWN])}{more})"
    elif _is_large(difference):
        cause = "The source lacks a large share of what is stored, as a cut-off or wrong file does"
    else:
        return None
    going = difference.suppliers.gone
    gone = (firms, difference.products.gone, going, difference.edges.gone)
    losses = {
        kind: f"{len(lost):,} of {counted(count, kind[:-1].replace('_', ' '))}"
        for (kind, count), lost in zip(stored.counts().items(), gone, strict=True)
        if len(lost)
    }
    if len(firms):
        losses["manufacturers"] += f" ({_some(stored.manufacturer_names, firms)})"
    if len(down := going[stored.disrupted[going]]):
        losses["suppliers"] += f" (disrupted: {_some(stored.supplier_names, down)})"
    return (
        f"{cause}. {argument('replace', True)} would remove from network {name!r} "
        f"{', '.join(losses.values())}. Nothing was changed. {argument('dry_run', True)} lists "
        f"them by name, and {argument('force', True)} removes them all the same."
    )


def _is_large(difference: Difference) -> bool:
    """A row is a supply edge, or a product that has none."""
    stored, products = difference.stored, difference.products.gone
    unsupplied = np.diff(stored.sources.indptr) == 0
    rows = len(difference.edges.gone) + int(unsupplied[products].sum())
    if firms := len(difference.manufacturers.gone):
        if firms >= _LARGE_SHARE * len(stored.manufacturers):
            return True
    elif rows <= _FEW_ROWS and 2 * len(products) < len(stored.products):
        return False
    return rows >= _LARGE_SHARE * (stored.supplies.nnz + int(unsupplied.sum()))


def _some(names: Sequence[str], positions: Indices) -> str:
    shown = ", ".join(repr(names[n]) for n in positions[:_NAMES_SHOWN])
    return shown + ", ..." * (len(positions) > _NAMES_SHOWN)


def preview(difference: Difference, replace: bool) -> dict[str, dict[str, list[dict[str, Any]]]]:
    """What would be added, changed and removed. Disrupted suppliers and their edges come first."""
    network, stored = difference.network, difference.stored
    groups = {
        "suppliers": difference.suppliers,
        "manufacturers": difference.manufacturers,
        "products": difference.products,
        "supply_edges": difference.edges,
    }
    have, given = _Names(stored, part_names(stored)), _Names(network, network.products)
    listed: dict[str, dict[str, Any]] = {"added": {}, "changed": {}, "removed": {}}
    for kind, group in groups.items():
        changes = dict(sorted(group.updates.changed.items()))
        changed = zip(have.of(kind, list(changes)), changes.values(), strict=True)
        listed["added"][kind] = given.of(kind, group.new.tolist())
        listed["changed"][kind] = [entry | {"values": values} for entry, values in changed]
        listed["removed"][kind] = have.of(kind, group.gone.tolist() if replace else [])
        for entries in listed.values():
            entries[kind].sort(key=_operates)
    return listed


def _operates(entry: dict[str, Any]) -> bool:
    return not (entry.get("disrupted") or entry.get("values", {}).get("disrupted"))


class _Names:
    def __init__(self, network: SupplyNetwork, parts: Sequence[str]) -> None:
        self._network, self._parts = network, parts

    def of(self, kind: str, positions: list[int]) -> list[dict[str, Any]]:
        network = self._network
        if kind == "suppliers":
            ids, names, down = network.suppliers, network.supplier_names, network.disrupted
            return [{"id": ids[s], "name": names[s], "disrupted": bool(down[s])} for s in positions]
        if kind == "manufacturers":
            ids, names = network.manufacturers, network.manufacturer_names
            return [{"id": ids[m], "name": names[m]} for m in positions]
        if kind == "products":
            return [self._product(p) for p in positions]
        every = range(len(network.suppliers)), range(len(network.products))
        return [
            {"supplier": labelled(network.suppliers[s], network.supplier_names[s])}
            | self._product(p)
            | {"disrupted": bool(network.disrupted[s])}
            for s, p in edge_ends(network, np.array(positions, np.int64), *every)
        ]

    def _product(self, product: int) -> dict[str, Any]:
        network, owner = self._network, self._network.required_by[product]
        manufacturer = labelled(network.manufacturers[owner], network.manufacturer_names[owner])
        return {"manufacturer": manufacturer, "product": self._parts[product]}
