"""Whose failure would cost most, and which products rest on one source.

Without a horizon, suppliers are ranked by the objective that would be lost. With one they are
ranked by money, and each one's time to survive stands beside its time to recover.

The time to survive is the longest outage that stock and other sources can bridge. A supplier is a
risk if its time to recover is longer than that.

Both kinds close with the products that one event could stop: those with one operating supplier,
and those whose suppliers all share a parent, an area or a country.

With units, the company's own assemblies come after the outside suppliers, and the lines of a bill
that need the same part count as that one part.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, TypeVar

from rss.views.blocks import GAP, Text, View, ViewOptions
from rss.views.phrases import loss_in
from rss.views.reasons import chains
from rss.views.stops import small_print
from rss.views.suppliers import outside_first, own_marks
from rss.views.tables import (
    COUNT,
    DAYS,
    NAME,
    OBJECTIVE,
    TEXT,
    AnyColumn,
    TableColumn,
    TypedTable,
    loss_columns,
)
from rss.wording import counted, duration, labelled

if TYPE_CHECKING:
    from rss.analysis.criticality import Criticality, Exposure, SingleSource
    from rss.analysis.shared_sources import SharedSource

SourceRow = TypeVar("SourceRow", "SingleSource", "SharedSource")

_ROWS = 10
_SHARED_ROWS = 5


def view(result: Criticality, options: ViewOptions) -> View:
    """Rank the groups and the suppliers, and count the products that have one source."""
    top = options.top or _ROWS
    has_horizon = result.horizon is not None
    missed = _those_missed(result)

    yield from _heading(result, options)
    if result.by is not None:
        yield from _groups(result, top)
    if missed:
        shown = outside_first(missed, result.has_units)[:top]
        labels = [supplier.label for supplier in shown]
        names = TableColumn("Supplier", NAME, labels, own_marks(shown, result.has_units))
        ids = [supplier.id for supplier in shown]
        yield GAP
        yield TypedTable([names, *_loss_columns(result, shown)], ids, len(missed))

    if has_horizon:
        yield GAP
        if missed or result.groups:
            yield Text("Time to survive: the longest outage, in days, that adds no loss.")
        yield Text(_who_recovers_in_time(result))
    else:
        if not missed:
            yield GAP
            yield Text("No single supplier's failure would lower the objective.")
        if not result.has_units:  # those chains would run through the company's own bill
            ranked = result.groups or result.suppliers
            yield from chains(entry.chain for entry in ranked[:top])

    lists_products = not has_horizon and (result.by is None or bool(options.top))
    yield from _single_sources(result, options, lists_products)
    yield from _shared_sources(result, options, lists_products)
    if has_horizon:
        yield from small_print(result.missing, result.notes)


def _those_missed(result: Criticality) -> Sequence[Exposure]:
    """Return the suppliers whose failure would add a loss, if it lasted long enough."""
    if result.horizon is None:
        return result.suppliers
    # Over a horizon the result lists all operating suppliers, also those that nobody would miss.
    return [supplier for supplier in result.suppliers if _would_be_missed(result, supplier)]


def _would_be_missed(result: Criticality, supplier: Exposure) -> bool:
    """Tell whether an outage of the supplier would add a loss, if it lasted long enough."""
    return supplier.survive_days is not None or _is_back_too_late(result, supplier)


def _is_back_too_late(result: Criticality, supplier: Exposure) -> bool:
    """Tell whether an outage for the supplier's time to recover would add a loss.

    A stop of a manufacturer with no value per day is one too, though the objective does not see it.
    """
    # With sales the days do not count: a line may stand still while finished stock lasts.
    lost = supplier.lost_days if result.lost_units is None else supplier.lost_units
    return (lost or 0) > 0 or supplier.loss > 0


def _heading(result: Criticality, options: ViewOptions) -> View:
    """Say what is ranked, and what the losses come on top of."""
    if result.horizon is None:
        now = f"objective {result.objective:.6f}"
        yield Text(f"Loss in {options.subject} if one failed now ({now})", strong=True)
        return
    within = f"within {duration(result.horizon)}"
    yield Text(f"Loss in {options.subject} {within} if one failed now", strong=True)
    has_loss = result.lost_days if result.lost_units is None else result.lost_units
    if has_loss or result.lost_value:
        present_loss = loss_in(result, result.currency)
        yield Text(f"That is on top of the present loss of {present_loss}.")


def _groups(result: Criticality, top: int) -> View:
    """Rank the groups of suppliers that share a value, such as a country."""
    shown = result.groups[:top]
    columns: list[AnyColumn] = [
        TableColumn(f"Group: {result.by}", NAME, [group.label for group in shown]),
        TableColumn("Suppliers", COUNT, [group.suppliers for group in shown]),
        *_loss_columns(result, shown),
    ]
    yield GAP
    yield TypedTable(columns, [group.id for group in shown], len(result.groups))
    if result.ungrouped:
        have = counted(result.ungrouped, "supplier has", "suppliers have")
        yield Text(f"{have} no {result.by}.")


def _loss_columns(result: Criticality, shown: Sequence[Exposure]) -> list[AnyColumn]:
    """Give what the failure of each supplier or group would cost."""
    columns: list[AnyColumn]
    if result.horizon is None:
        columns = [TableColumn("Loss", OBJECTIVE, [entry.loss for entry in shown])]
        if result.cascade and not result.has_units:
            direct = [max(entry.loss - entry.knock_on_loss, 0) for entry in shown]
            knock_on = [entry.knock_on_loss for entry in shown]
            columns.append(TableColumn("Direct", OBJECTIVE, direct))
            columns.append(TableColumn("Knock-on", OBJECTIVE, knock_on))
        columns.append(TableColumn("Products", COUNT, [entry.products for entry in shown]))
    else:
        columns = [
            *loss_columns(shown, result.currency),
            TableColumn("Time to survive", DAYS, [entry.survive_days for entry in shown]),
            TableColumn("Time to recover", DAYS, [entry.recovery_days for entry in shown]),
        ]
    header = "Manufacturers" if result.lost_units is None else "Lines stopped"
    columns.append(TableColumn(header, COUNT, [entry.manufacturers for entry in shown]))
    return columns


def _who_recovers_in_time(result: Criticality) -> str:
    """Count the suppliers that would be back too late, in time, or would not be missed at all."""
    operating = [each for each in result.suppliers if not (result.has_units and each.own)]
    missed = sum(1 for supplier in operating if _would_be_missed(result, supplier))
    if not missed:
        return "No single supplier's failure would add any loss."
    late = sum(1 for supplier in operating if _is_back_too_late(result, supplier))
    return (
        f"Of {counted(len(operating), 'supplier')} not disrupted, {late:,} would recover too late, "
        f"{missed - late:,} in time, and {len(operating) - missed:,} would not be missed."
    )


def _single_sources(result: Criticality, options: ViewOptions, lists_products: bool) -> View:
    """Count the products with exactly one operating supplier, and perhaps list the first."""
    products = _one_for_each_part(result, result.single_sourced)
    have = _have(result, len(products))
    yield GAP
    yield Text(f"{have} exactly one operating supplier.")
    if not (products and lists_products):
        return
    shown = products[: options.top or _ROWS]
    network = options.network
    if network:
        names = dict(zip(network.suppliers, network.supplier_names, strict=True))
    else:
        names = {supplier.id: supplier.name for supplier in result.suppliers}
    columns: list[AnyColumn] = [
        *_product_columns(result, shown, options),
        TableColumn("Only supplier", TEXT, [_label(entry.supplier, names) for entry in shown]),
    ]
    yield TypedTable(columns, total=len(products))


def _shared_sources(result: Criticality, options: ViewOptions, lists_products: bool) -> View:
    """Count the products whose suppliers could all fail together, and perhaps list the first."""
    products = _one_for_each_part(result, result.shared_sources)
    if not products:
        return
    yield GAP
    for kind, count in Counter(entry.shared for entry in products).items():
        have = _have(result, count)
        where = "of one parent" if kind == "parent" else f"in one {kind}"
        yield Text(f"{have} several operating suppliers, but all {where}.")
    if not lists_products:
        return
    shown = products[: options.top or _SHARED_ROWS]
    columns: list[AnyColumn] = [
        *_product_columns(result, shown, options),
        TableColumn("Suppliers", COUNT, [len(entry.suppliers) for entry in shown]),
        TableColumn("All share", TEXT, [f"{entry.shared} {entry.value}" for entry in shown]),
    ]
    yield TypedTable(columns, total=len(products))


def _one_for_each_part(result: Criticality, rows: Sequence[SourceRow]) -> Sequence[SourceRow]:
    """With units, keep one of the rows that differ only in the item that needs the part."""
    if not result.has_units:
        return rows
    distinct: dict[tuple[object, ...], SourceRow] = {}
    for row in rows:
        facts = tuple(str(value) for name, value in vars(row).items() if name != "manufacturer")
        distinct.setdefault(facts, row)
    return list(distinct.values())


def _have(result: Criticality, count: int) -> str:
    """Begin a sentence on so many products, or with units on so many parts."""
    noun = "part" if result.has_units else "product"
    return counted(count, f"{noun} has", f"{noun}s have")


def _product_columns(
    result: Criticality, shown: Sequence[SourceRow], options: ViewOptions
) -> list[AnyColumn]:
    """Name each part, or each product with its manufacturer.

    The result has only the manufacturers' ids, so their names need the options' network.
    """
    parts = [entry.product for entry in shown]
    if result.has_units:
        return [TableColumn("Part", NAME, parts)]
    names: dict[str, str] = {}
    network = options.network
    if network:
        names = dict(zip(network.manufacturers, network.manufacturer_names, strict=True))
    labels = [_label(entry.manufacturer, names) for entry in shown]
    return [TableColumn("Manufacturer", NAME, labels), TableColumn("Product", TEXT, parts)]


def _label(firm_id: str, names: Mapping[str, str]) -> str:
    """Write a firm's name and id, or the id alone if the name is not known."""
    return labelled(firm_id, names.get(firm_id, firm_id))
