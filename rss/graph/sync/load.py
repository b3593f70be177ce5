"""Write a network to Neo4j: add and update first, and remove only when all that is done."""

from collections.abc import Sequence
from dataclasses import replace as changed
from typing import Any

import numpy as np

from rss.errors import DatabaseError, InputError
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import LOADED
from rss.graph.store.job import Job, exclusively, label_slots
from rss.graph.store.network_store import NetworkStore, Record, unfinished_error
from rss.graph.sync.difference import Difference, NodeDifference, compare, match
from rss.graph.sync.links import SELLS_AS, link_changes
from rss.graph.sync.pull import pull_network
from rss.graph.sync.snapshot import digest
from rss.model.names import fold
from rss.model.network import SupplyNetwork
from rss.model.reading import Reading
from rss.progress import Progress
from rss.wording import counted

_SUPPLIES = {"start": "Supplier", "type": "SUPPLIES", "end": "Product"}
_REQUIRED_BY = {"start": "Product", "type": "REQUIRED_BY", "end": "Manufacturer"}


def load(
    store: NetworkStore, reading: Reading, replace: bool, command: str | None, progress: Progress
) -> dict[str, Any]:
    """`command` is what finishes this load, should it be cut short."""
    network = reading.network
    if not network.products:
        raise InputError("The input has no supply rows, so nothing was loaded or removed.")
    store = changed(store, layout=LOADED)
    with exclusively(store, progress) as record:
        task = digest(network) + (" replacing" if replace else "")
        resumes = task == record.get("unfinished_input") or command == record.get("unfinished")
        if "unfinished" in record and not (resumes or replace):
            raise unfinished_error(store.name, record)
        command = command or "the same Graph.load call"
        mark = {"unfinished": command, "unfinished_input": task, "loaded_by": command}
        inventory = store.connection.read(lambda tx: store.run(tx, "internal/inventory"))[0]
        warnings = _check_ownership(store.name, record, inventory, network)
        job = Job(store, mark, progress)
        progress("Comparing with the stored network", None)
        stored = _pull(store, reading) if inventory["has_nodes"] else SupplyNetwork.from_rows([])
        difference = compare(reading, stored)
        # A product that a user moved to another manufacturer is set aside too, in effect.
        moved = [("FormerProduct", stored.products[p]) for p in difference.products.gone.tolist()]
        if former := inventory["former"] + moved:
            _revive(job, former, difference, network)
        if job.has_written:
            stored = _pull(store, reading)
            difference = compare(reading, stored)
        _add_and_update(job, network, difference)
        if replace:
            _remove(job, stored, difference)
        settings = {"exact_names": network.exact_names}
        if job.has_written or "unfinished" in record or not settings.items() <= record.items():
            if inventory["has_nodes"] or former or network.has_tiers:
                _link_tiers(job, network.exact_names)
            _label_disrupted(job, int(network.disrupted.sum() + stored.disrupted.sum()))
            job.finish(settings | {"loaded_by": command})
    return _summary(store.name, network, stored, difference, replace) | {"warnings": warnings}


def _pull(store: NetworkStore, reading: Reading) -> SupplyNetwork:
    described = bool(reading.network.attributes)
    return store.connection.read(lambda tx: pull_network(store, tx, {}, with_attributes=described))


def _check_ownership(
    name: str, record: Record, inventory: Any, network: SupplyNetwork
) -> list[str]:
    """Refuse to load over nodes that someone else made; warn of those that will sit beside ours."""
    if inventory["has_nodes"] and "loaded_by" not in record:
        raise DatabaseError(
            f"Network {name!r} was not made by 'rss load', which therefore leaves it alone. "
            "Give another name with --network."
        )
    if not inventory["foreign"]:
        return []
    given = {("Supplier", fold(s)) for s in network.suppliers}
    given |= {("Manufacturer", fold(m)) for m in network.manufacturers}
    for label, key in inventory["foreign"]:
        if (label, fold(key)) in given:
            raise DatabaseError(
                f"{label} {key!r} is in network {name!r} already, but 'rss load' did not make it "
                "and will not change it. Give another name with --network."
            )
    return [
        f"Network {name!r} also holds {counted(len(inventory['foreign']), 'node')} that no load "
        "made. To keep your input apart, load it with another --network."
    ]


def _revive(job: Job, former: list[Any], difference: Difference, network: SupplyNetwork) -> None:
    """Bring back the nodes that a --replace set aside, with all that points to them."""
    store = job.store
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
        _create_manufacturers(job, network, owners, absent)
        rows = [(p, back["Manufacturer"].get(m, owners.ids[m])) for p, m in needs]

        def revive_products(tx: Transaction) -> None:
            store.run(
                tx, "internal/revive_nodes", label_slots("Product"), rows=[p for p, _ in rows]
            )
            store.run(tx, "internal/create_edges", _REQUIRED_BY, rows=rows)

        job.transact(revive_products)


def _add_and_update(job: Job, network: SupplyNetwork, difference: Difference) -> None:
    _create_manufacturers(job, network, difference.manufacturers, difference.manufacturers.new)
    _create_suppliers(job, network, difference.suppliers)
    _create_products(job, network, difference)
    job.write("Adding supply edges", "internal/create_edges", _SUPPLIES, difference.new_edges)
    for label, nodes in difference.by_label.items():
        job.write("Updating values", "internal/update_nodes", label_slots(label), nodes.updates)


def _create_manufacturers(
    job: Job, network: SupplyNetwork, nodes: NodeDifference, new: Any
) -> None:
    columns = {"name": network.manufacturer_names, "weight": network.manufacturer_weight.tolist()}
    _create_nodes(job, "Manufacturer", {"id": nodes.ids} | columns, new.tolist())


def _create_suppliers(job: Job, network: SupplyNetwork, nodes: NodeDifference) -> None:
    columns = dict(network.attributes) | {
        "id": nodes.ids,
        "name": network.supplier_names,
        "disrupted": network.disrupted.tolist(),
        "recovery_cost": network.recovery_cost.tolist(),
    }
    _create_nodes(job, "Supplier", columns, nodes.new.tolist())


def _create_nodes(job: Job, label: str, columns: dict[str, Any], new: list[int]) -> None:
    def properties(batch: Sequence[int]) -> dict[str, Any]:
        keys, name = [*columns, "network"], job.store.name
        values = zip(*([column[n] for n in batch] for column in columns.values()), strict=True)
        return {"rows": [dict(zip(keys, (*row, name), strict=True)) for row in values]}

    message, query = f"Writing {label.lower()}s", "internal/create_nodes"
    slots, sizes = label_slots(label), np.full(len(new), 3)
    job.write(message, query, slots, new, sizes=sizes, parameters=properties, only_creates=True)


def _create_products(job: Job, network: SupplyNetwork, difference: Difference) -> None:
    def rows(batch: Sequence[int]) -> dict[str, Any]:
        sources = network.sources[list(batch)]
        suppliers, positions = np.unique(sources.indices, return_inverse=True)
        return {
            "suppliers": [difference.suppliers.ids[s] for s in suppliers.tolist()],
            "rows": [
                (
                    difference.manufacturers.ids[network.required_by[p]],
                    difference.products.ids[p],
                    network.products[p],
                    float(network.product_weight[p]),
                    own.tolist(),
                )
                for p, own in zip(batch, np.split(positions, sources.indptr[1:-1]), strict=True)
            ],
        }

    new = difference.products.new
    sizes = np.diff(network.sources.indptr)[new] + 3
    message, query = "Writing products and supply edges", "internal/create_products"
    job.write(message, query, {}, new.tolist(), sizes=sizes, parameters=rows, only_creates=True)


def _remove(job: Job, stored: SupplyNetwork, difference: Difference) -> None:
    message = "Removing what is gone"
    job.write(message, "internal/delete_edges", _SUPPLIES, difference.gone_edges)
    # A user may have given one product to several manufacturers: then only that need goes.
    staying = set(difference.products.ids)
    needs = [
        (stored.products[p], stored.manufacturers[stored.required_by[p]])
        for p in difference.products.gone.tolist()
    ]
    job.write(message, "internal/delete_edges", _REQUIRED_BY, [n for n in needs if n[0] in staying])
    job.remove_nodes(message, "Product", sorted({product for product, _ in needs} - staying))
    for label, ids in (("Supplier", stored.suppliers), ("Manufacturer", stored.manufacturers)):
        job.remove_nodes(message, label, [ids[n] for n in difference.by_label[label].gone.tolist()])


def _link_tiers(job: Job, exact: bool) -> None:
    changes = job.store.connection.read(lambda tx: link_changes(job.store, tx, exact))
    for query, rows in changes.items():
        job.write("Linking tiers", query, SELLS_AS, rows)


def _label_disrupted(job: Job, at_most: int) -> None:
    def batch(rows: Sequence[int]) -> dict[str, Any]:
        return {"labelled": True, "limit": len(rows)}

    query = "internal/label_disrupted"
    job.write("Labelling disrupted suppliers", query, {}, range(at_most), parameters=batch)


def _summary(
    name: str, network: SupplyNetwork, stored: SupplyNetwork, difference: Difference, replace: bool
) -> dict[str, Any]:
    groups = difference.by_label
    added = {f"{label.lower()}s": len(nodes.new) for label, nodes in groups.items()}
    edges_of_new = int(np.diff(network.sources.indptr)[difference.products.new].sum())
    added["supply_edges"] = edges_of_new + len(difference.new_edges)
    grown = {key: count + added[key] for key, count in stored.counts().items()}
    now = network.counts() if replace else grown
    changes = {
        "added": sum(added.values()),
        "updated": sum(len(nodes.updates) for nodes in groups.values()),
        "removed": sum(grown.values()) - sum(now.values()),
    }
    return {"network": name, "changes": changes, "stored": now}
