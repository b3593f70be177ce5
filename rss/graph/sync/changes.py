"""Write a difference in batches: revive, add and update, remove."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from rss.graph.connection import Transaction
from rss.graph.queries import identifier
from rss.graph.store.job import Job, label_slots
from rss.graph.store.network_store import Record
from rss.graph.sync.difference import Difference, edge_ends, match, update_rows
from rss.graph.sync.properties import new_properties
from rss.model.columns import columns_of
from rss.model.network import Indices, by_product

_SUPPLIES = {"start": "Supplier", "type": "SUPPLIES", "end": "Product"}
_REQUIRED_BY = {"start": "Product", "type": "REQUIRED_BY", "end": "Manufacturer"}


def revive(job: Job, former: list[Any], difference: Difference, notes: Record) -> None:
    """Bring back the nodes that a replacing load set aside, with all that points to them."""
    store, network = job.store, difference.network
    back = {}
    for label, nodes in difference.by_label.items():
        ids = [key for kind, key in former if kind == label_slots(label)["former"]]
        new = nodes.new.tolist()
        found = match([nodes.ids[n] for n in new], ids, network.exact_names).tolist()
        back[label] = {n: ids[at] for n, at in zip(new, found, strict=True) if at >= 0}
    for label in ("Supplier", "Manufacturer"):
        rows = list(back[label].values())
        job.write("Restoring former nodes", "internal/revive_nodes", label_slots(label), rows)
    # A product without its manufacturer would be invisible, so both changes commit together.
    owners = difference.manufacturers
    needs = [(p, int(network.required_by[n])) for n, p in back["Product"].items()]
    if needs:
        absent = np.setdiff1d(owners.new, list(back["Manufacturer"]))
        _create_manufacturers(job, difference, notes, absent)
        pairs = [(p, back["Manufacturer"].get(m, owners.ids[m])) for p, m in needs]

        def revive_products(tx: Transaction) -> None:
            products = [product for product, _ in pairs]
            store.run(tx, "internal/revive_nodes", label_slots("Product"), rows=products)
            store.run(tx, "internal/create_edges", _REQUIRED_BY, rows=pairs)

        job.transact(revive_products)


def add_and_update(job: Job, difference: Difference, notes: Record) -> None:
    _create_manufacturers(job, difference, notes, difference.manufacturers.new)
    _create_suppliers(job, difference, notes)
    _create_products(job, difference, notes)
    _create_edges(job, difference, notes)
    for query, slots, rows in update_rows(difference):
        job.write("Updating values", query, slots, rows)


def _create_manufacturers(job: Job, difference: Difference, notes: Record, new: Indices) -> None:
    network = difference.network
    names = {"id": difference.manufacturers.ids, "name": network.manufacturer_names}
    _create_nodes(job, "Manufacturer", names | new_properties(network, "manufacturer", notes), new)


def _create_suppliers(job: Job, difference: Difference, notes: Record) -> None:
    network, nodes = difference.network, difference.suppliers
    if not len(nodes.new):
        return
    properties = {**network.attributes, "id": nodes.ids, "name": network.supplier_names}
    for key, values in new_properties(network, "supplier", notes).items():
        if attribute := properties.get(key):  # of a later column's name: it fills the gaps
            values = [a if v is None else v for v, a in zip(values, attribute, strict=True)]
        properties[key] = values
    _create_nodes(job, "Supplier", properties, nodes.new)


def _create_nodes(job: Job, label: str, columns: Mapping[str, Sequence[Any]], new: Indices) -> None:
    def properties(batch: Sequence[int]) -> dict[str, Any]:
        keys, name = [*columns, "network"], job.store.name
        values = zip(*([column[n] for n in batch] for column in columns.values()), strict=True)
        return {"rows": [dict(zip(keys, (*row, name), strict=True)) for row in values]}

    message, query = f"Writing {label.lower()}s", "internal/create_nodes"
    slots, sizes, rows = label_slots(label), np.full(len(new), 3), new.tolist()
    job.write(message, query, slots, rows, sizes=sizes, parameters=properties, only_creates=True)


def _create_products(job: Job, difference: Difference, notes: Record) -> None:
    network, new = difference.network, difference.products.new
    if not len(new):
        return
    of_product = new_properties(network, "product", notes)
    of_edge = new_properties(network, "supply edge", notes)
    # Row p holds the positions of p's edges in `supplies`, from 1 because a matrix drops zeros.
    edges = by_product(network, np.arange(1.0, network.supplies.nnz + 1)) if of_edge else None
    cells = [np.array([None, *values], object) for values in of_edge.values()]

    def rows(batch: Sequence[int]) -> dict[str, Any]:
        sources = (network.sources if edges is None else edges)[list(batch)]
        suppliers, positions = np.unique(sources.indices, return_inverse=True)
        per_edge = positions.tolist()
        if cells:
            values = (column[sources.data.astype(int)].tolist() for column in cells)
            per_edge = list(zip(per_edge, *values, strict=True))
        columns = [
            [difference.manufacturers.ids[m] for m in network.required_by[batch].tolist()],
            [difference.products.ids[p] for p in batch],
            [network.products[p] for p in batch],
            [per_edge[start:stop] for start, stop in pairwise(sources.indptr.tolist())],
            *([values[p] for p in batch] for values in of_product.values()),
        ]
        return {
            "suppliers": [difference.suppliers.ids[s] for s in suppliers.tolist()],
            "rows": list(zip(*columns, strict=True)),
        }

    edge_values = ", ".join(f"{identifier(key)}: edge[{n}]" for n, key in enumerate(of_edge, 1))
    slots = {
        "values": "".join(f", {identifier(key)}: row[{n}]" for n, key in enumerate(of_product, 4)),
        "position": "edge[0]" if of_edge else "edge",
        "edge_values": edge_values and f" {{{edge_values}}}",
    }
    sizes = np.diff(network.sources.indptr)[new] + 3
    message, query = "Writing products and supply edges", "internal/create_products"
    job.write(message, query, slots, new.tolist(), sizes=sizes, parameters=rows, only_creates=True)


def _create_edges(job: Job, difference: Difference, notes: Record) -> None:
    """Those to stored products; a new product has come with its own."""
    network, new = difference.network, difference.edges.new
    new = new[difference.products.stored_at[network.supplies.indices[new]] >= 0]
    ends = edge_ends(network, new, difference.suppliers.ids, difference.products.ids)
    job.write("Adding supply edges", "internal/create_edges", _SUPPLIES, ends)
    if ends and (properties := new_properties(network, "supply edge", notes)):
        values = ({key: cells[n] for key, cells in properties.items()} for n in new.tolist())
        rows = [(*pair, own) for pair, own in zip(ends, values, strict=True)]
        job.write("Adding supply edges", "internal/update_edges", {}, rows)


def remove(job: Job, difference: Difference) -> None:
    message, stored, gone = "Removing what is gone", difference.stored, difference.edges.gone
    gone = gone[~np.isin(stored.supplies.indices[gone], difference.products.gone)]
    ends = edge_ends(stored, gone, stored.suppliers, stored.products)
    job.write(message, "internal/delete_edges", _SUPPLIES, ends)
    # A user may have given one product to several manufacturers: then only that need goes.
    staying = set(difference.products.ids)
    needs = [
        (stored.products[p], stored.manufacturers[stored.required_by[p]])
        for p in difference.products.gone.tolist()
    ]
    job.write(message, "internal/delete_edges", _REQUIRED_BY, [n for n in needs if n[0] in staying])
    job.remove_nodes(message, "Product", sorted({product for product, _ in needs} - staying))
    for entity in ("supplier", "manufacturer"):
        label, ids = entity.title(), getattr(stored, f"{entity}s")
        blank = {
            column.graph_property: bool(column.default) if column.kind == "flag" else column.default
            for column in columns_of(entity)
            if column.in_format_1
        }
        leaving = [ids[n] for n in difference.by_label[label].gone.tolist()]
        job.remove_nodes(message, label, leaving, keep_unless=blank)
