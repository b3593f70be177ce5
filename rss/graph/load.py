"""Write a network to Neo4j: add and update first, and remove only when all that is done."""

from collections.abc import Sequence
from dataclasses import replace as changed
from typing import Any

import numpy as np

from rss.errors import DatabaseError, InputError
from rss.graph.connection import Transaction
from rss.graph.difference import Difference, NodeDifference, compare, match
from rss.graph.job import LABELS, Job, exclusively, label_slots, node_ids
from rss.graph.layout import LOADED
from rss.graph.pull import pull_network, pull_suppliers
from rss.graph.site import Record, Site, unfinished_error
from rss.graph.snapshot import digest
from rss.names import fold, link_firms
from rss.network import SupplyNetwork
from rss.progress import Progress
from rss.reading import Reading
from rss.wording import counted

_SUPPLIES = {"start": "Supplier", "type": "SUPPLIES", "end": "Product"}
_SELLS_AS = {"start": "Manufacturer", "type": "SELLS_AS", "end": "Supplier"}
_REQUIRED_BY = {"start": "Product", "type": "REQUIRED_BY", "end": "Manufacturer"}


def load(
    site: Site, reading: Reading, replace: bool, command: str, progress: Progress
) -> dict[str, Any]:
    """`command` is what finishes this load, should it be cut short."""
    network = reading.network
    if not network.products:
        raise InputError("The input has no supply rows, so nothing was loaded or removed.")
    site = changed(site, layout=LOADED)
    with exclusively(site, progress) as record:
        mark = {"unfinished": command, "unfinished_input": digest(network)}
        if "unfinished" in record and not replace and not mark.items() & record.items():
            raise unfinished_error(site.name, record)
        warnings = site.connection.read(lambda tx: _check_ownership(site, tx, record, network))
        job = Job(site, mark | {"loaded_by": command}, progress)
        progress("Comparing with the stored network", None)
        stored, difference = _compare(site, reading)
        if _revive(job, difference, network):
            stored, difference = _compare(site, reading)
        _add_and_update(job, network, difference)
        if replace:
            _remove(job, stored, difference)
        settings = {"exact_names": network.exact_names}
        if job.has_written or "unfinished" in record or not settings.items() <= record.items():
            _link_tiers(job, network.exact_names)
            _label_disrupted(job, int(network.disrupted.sum() + stored.disrupted.sum()))
            job.finish(settings | {"loaded_by": command})
    return _summary(site.name, network, stored, difference, replace) | {"warnings": warnings}


def _compare(site: Site, reading: Reading) -> tuple[SupplyNetwork, Difference]:
    described = bool(reading.network.attributes)
    stored = site.connection.read(lambda tx: pull_network(site, tx, {}, with_attributes=described))
    return stored, compare(reading, stored)


def _check_ownership(
    site: Site, tx: Transaction, record: Record, network: SupplyNetwork
) -> list[str]:
    """Refuse to load over nodes that someone else made; warn of those that will sit beside ours."""
    if "loaded_by" not in record and any(node_ids(site, tx, label) for label in LABELS):
        raise DatabaseError(
            f"Network {site.name!r} was not made by 'rss load', which therefore leaves it alone. "
            "Give another name with --network."
        )
    warnings = []
    for label, ids in (("Supplier", network.suppliers), ("Manufacturer", network.manufacturers)):
        if foreign := site.run(tx, "internal/foreign_members", {"label": label})[0]["ids"]:
            if shared := set(map(fold, ids)).intersection(map(fold, foreign)):
                name = next(name for name in foreign if fold(name) in shared)
                raise DatabaseError(
                    f"{label} {name!r} is in network {site.name!r} already, but 'rss load' did not "
                    "make it and will not change it. Give another name with --network."
                )
            warnings.append(
                f"Network {site.name!r} also holds {counted(len(foreign), label + ' node')} that "
                "no load made. To keep your input apart, load it with another --network."
            )
    return warnings


def _revive(job: Job, difference: Difference, network: SupplyNetwork) -> bool:
    """Bring back the nodes that a --replace set aside, with all that points to them."""
    site = job.site
    groups = (difference.suppliers, difference.products, difference.manufacturers)
    former = site.connection.read(
        lambda tx: [node_ids(site, tx, label_slots(label)["former"]) for label in LABELS]
    )
    back = {}
    for label, nodes, ids in zip(LABELS, groups, former, strict=True):
        new = nodes.new.tolist() if ids else []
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
            site.run(tx, "internal/revive_nodes", label_slots("Product"), rows=[p for p, _ in rows])
            site.run(tx, "internal/create_edges", _REQUIRED_BY, rows=rows)

        job.transact(revive_products)
    return job.has_written


def _add_and_update(job: Job, network: SupplyNetwork, difference: Difference) -> None:
    _create_manufacturers(job, network, difference.manufacturers, difference.manufacturers.new)
    _create_suppliers(job, network, difference.suppliers)
    _create_products(job, network, difference)
    job.write("Adding supply edges", "internal/create_edges", _SUPPLIES, difference.new_edges)
    groups = (difference.suppliers, difference.products, difference.manufacturers)
    for label, nodes in zip(LABELS, groups, strict=True):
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
        keys, name = [*columns, "network"], job.site.name
        values = zip(*([column[n] for n in batch] for column in columns.values()), strict=True)
        return {"rows": [dict(zip(keys, (*row, name), strict=True)) for row in values]}

    message, sizes = f"Writing {label.lower()}s", np.full(len(new), 3)
    slots = label_slots(label)
    job.write(message, "internal/create_nodes", slots, new, sizes=sizes, parameters=properties)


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
    message = "Writing products and supply edges"
    job.write(message, "internal/create_products", {}, new.tolist(), sizes=sizes, parameters=rows)


def _remove(job: Job, stored: SupplyNetwork, difference: Difference) -> None:
    message = "Removing what is gone"
    job.write(message, "internal/delete_edges", _SUPPLIES, difference.gone_edges)
    for label, ids, gone in (
        ("Product", stored.products, difference.products.gone),
        ("Supplier", stored.suppliers, difference.suppliers.gone),
        ("Manufacturer", stored.manufacturers, difference.manufacturers.gone),
    ):
        job.remove_nodes(message, label, [ids[n] for n in gone.tolist()])


def _link_tiers(job: Job, exact: bool) -> None:
    """Join each manufacturer to the supplier of the same name, so that Browser shows the chain."""
    site = job.site

    def read(tx: Transaction) -> tuple[set[tuple[str, str]], set[tuple[str, str]]]:
        suppliers = pull_suppliers(site, tx, with_attributes=False)
        firms = site.run(tx, "internal/manufacturers")
        same = link_firms(suppliers.supplier_names, [firm["name"] for firm in firms], exact)
        wanted = {
            (firms[m]["id"], s) for s, m in zip(suppliers.suppliers, same, strict=True) if m >= 0
        }
        return wanted, {(firm["id"], s) for firm in firms for s in firm["sells_as"] if s}

    wanted, have = site.connection.read(read)
    job.write("Linking tiers", "internal/create_edges", _SELLS_AS, sorted(wanted - have))
    job.write("Linking tiers", "internal/delete_edges", _SELLS_AS, sorted(have - wanted))


def _label_disrupted(job: Job, at_most: int) -> None:
    def batch(rows: Sequence[int]) -> dict[str, Any]:
        return {"labelled": True, "limit": len(rows)}

    query = "internal/label_disrupted"
    job.write("Labelling disrupted suppliers", query, {}, range(at_most), parameters=batch)


def _summary(
    name: str, network: SupplyNetwork, stored: SupplyNetwork, difference: Difference, replace: bool
) -> dict[str, Any]:
    groups = {key: getattr(difference, key) for key in ("manufacturers", "products", "suppliers")}
    added = {key: len(nodes.new) for key, nodes in groups.items()}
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
