"""Whose failure would cost most, and the products with one source."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from rss.views.blocks import GAP, Options, Table, Text, View
from rss.views.reasons import chains
from rss.wording import counted, labelled

if TYPE_CHECKING:
    from rss.analysis.criticality import Criticality, Exposure

_ROWS = 10
_SHARED_ROWS = 5


def view(result: Criticality, options: Options) -> View:
    def figures(shown: Sequence[Exposure]) -> dict[str, list[str]]:
        columns = {"Loss": [f"{entry.loss:.6f}" for entry in shown]}
        if result.cascade:
            columns["Direct"] = [f"{max(e.loss - e.knock_on_loss, 0):.6f}" for e in shown]
            columns["Knock-on"] = [f"{entry.knock_on_loss:.6f}" for entry in shown]
        columns["Products"] = [f"{entry.products:,}" for entry in shown]
        return columns | {"Manufacturers": [f"{entry.manufacturers:,}" for entry in shown]}

    title = f"Loss in {options.subject} if one failed now (objective {result.objective:.6f})"
    yield Text(title, strong=True)
    yield from rankings(result, options, figures)
    if not result.suppliers:
        yield from (GAP, Text("No single supplier's failure would lower the objective."))
    yield from chains(e.chain for e in (result.groups or result.suppliers)[: options.top or _ROWS])
    yield from single_sources(result, options, listing=result.by is None or bool(options.top))


def rankings(
    result: Criticality, options: Options, figures: Callable[[Any], dict[str, list[str]]]
) -> View:
    """The groups, then the suppliers. `figures` gives the columns for some of either."""
    rows = options.top or _ROWS
    if result.by is not None:
        groups = result.groups[:rows]
        columns = {
            f"Group: {result.by}": [group.label for group in groups],
            "Suppliers": [f"{group.suppliers:,}" for group in groups],
        }
        yield from (GAP, Table.of(columns | figures(groups), len(result.groups)))
        if result.ungrouped:
            without = counted(result.ungrouped, "supplier has", "suppliers have")
            yield Text(f"{without} no {result.by}.")
    if shown := result.suppliers[:rows]:
        columns = {"Supplier": [entry.label for entry in shown]}
        yield from (GAP, Table.of(columns | figures(shown), len(result.suppliers)))


def single_sources(result: Criticality, options: Options, listing: bool) -> View:
    single = result.single_sourced
    products = counted(len(single), "product has", "products have")
    yield from (GAP, Text(f"{products} exactly one operating supplier."))
    if single and listing:
        yield _single_table(result, options)
    yield from _shared_sources(result, options, listing)


def _shared_sources(result: Criticality, options: Options, listing: bool) -> View:
    shared = result.shared_sources
    if not shared:
        return
    yield GAP
    for kind, count in Counter(entry.shared for entry in shared).items():
        products = counted(count, "product has", "products have")
        where = "of one parent" if kind == "parent" else f"in one {kind}"
        yield Text(f"{products} several operating suppliers, but all {where}.")
    if listing:
        shown, network = shared[: options.top or _SHARED_ROWS], options.network
        buyer = (
            dict(zip(network.manufacturers, network.manufacturer_names, strict=True))
            if network
            else {}
        )
        columns = {
            "Manufacturer": [
                labelled(e.manufacturer, buyer.get(e.manufacturer, e.manufacturer)) for e in shown
            ],
            "Product": [entry.product for entry in shown],
            "Suppliers": [f"{len(entry.suppliers):,}" for entry in shown],
            "All share": [f"{entry.shared} {entry.value}" for entry in shown],
        }
        yield Table.of(columns, len(shared))


def _single_table(result: Criticality, options: Options) -> Table:
    single = result.single_sourced
    buyer, seller = {}, {entry.id: entry.name for entry in result.suppliers}
    if network := options.network:
        buyer = dict(zip(network.manufacturers, network.manufacturer_names, strict=True))
        seller = dict(zip(network.suppliers, network.supplier_names, strict=True))
    shown = single[: options.top or _ROWS]

    def label(key: str, names: dict[str, str]) -> str:
        return labelled(key, names.get(key, key))

    return Table(
        ("Manufacturer", "Product", "Only supplier"),
        [(label(e.manufacturer, buyer), e.product, label(e.supplier, seller)) for e in shown],
        len(single) - len(shown),
    )
