"""The damage."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from rss.arguments import either
from rss.views import shares
from rss.views.blocks import GAP, Options, Table, Text, View
from rss.views.phrases import listed, percent, sizes
from rss.views.timed.words import days, duration, money
from rss.wording import counted, labelled

if TYPE_CHECKING:
    from rss.analysis.one_manufacturer import Manufacturer, Source
    from rss.analysis.status import Status

ROWS = 8
_LACKS_SHOWN = 25
_SOURCES_SHOWN = 4
_CHAINS_SHOWN = 5
_LINKS_SHOWN = 6


def view(result: Status, options: Options) -> View:
    yield from summary(result, options.name)
    if not result.disrupted:
        yield nobody_disrupted()
    elif not result.orphaned_products:
        yield Text("Every product still has an operating supplier, so nobody needs help.")
    top, unfilled = options.top or ROWS, worst_first(result.unfilled)
    if result.manufacturer:
        yield from own_lacks(result.manufacturer, options)
        unfilled = []
    for headers, rows, key in (
        (("Unfilled manufacturer", "Orphaned products"), unfilled, "orphaned"),
        (("Disrupted supplier", "Recovery degree"), result.recovery_degrees, "degree"),
    ):
        if cells := [(labelled(r["id"], r["name"]), str(r[key])) for r in rows[:top]]:
            yield from (GAP, Table(headers, cells, len(rows) - len(cells)))
    yield from _chains(result.chains)


def worst_first(unfilled: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    return sorted(unfilled, key=lambda entry: -entry["orphaned"])


def own_lacks(firm: Manufacturer, options: Options) -> View:
    def source(supplier: Source) -> str:
        return supplier.label + f" ({supplier.state})" * (supplier.state != "disrupted")

    count, shown = len(firm.lacks), firm.lacks[: options.top or _LACKS_SHOWN]
    own = f"{count:,} of its" if count else "none of its"
    yield GAP
    yield Text(f"{firm.label} lacks supply of {own} {counted(firm.products, 'product')}", True)
    columns = {"Product": [lack.product for lack in shown]}
    for header, key in (("Days of stock", "stock_days"), ("Days without", "late_days")):
        values = [getattr(lack, key) for lack in shown]
        if any(value is not None for value in values):
            columns[header] = ["-" if value is None else days(value) for value in values]
    columns["Suppliers"] = [
        listed(list(map(source, lack.suppliers)), _SOURCES_SHOWN) or "(nobody)" for lack in shown
    ]
    if shown:
        yield Table.of(columns, count)


def beside(result: Status) -> View:
    """The figures with the cascade beside those without, or the other way round."""
    if not (other := result.with_cascade or result.without_cascade) or not result.disrupted:
        return
    facts = (
        f"{counted(other.orphaned_products, 'product')} orphaned, "
        f"{counted(other.unfilled_manufacturers, 'manufacturer')} unfilled, "
        f"availability {percent(other.availability)}, filling {percent(other.filling)}"
    )
    if other.lost_days is not None:
        cost = "" if other.lost_value is None else f", which costs {money(other.lost_value)}"
        facts = f"{duration(other.lost_days)} lost{cost}"
    which = "With" if result.with_cascade else "Without"
    yield Text(f"{which} the cascade: {facts}, objective {other.objective:.6f}")


def heading(result: Status, name: str | None) -> Text:
    return Text(f"Network{f' {name}' if name else ''}: {sizes(vars(result))}", strong=True)


def nobody_disrupted() -> Text:
    how = either("'rss disrupt'", "Graph.disrupt() or with_disruption()")
    return Text(f"No supplier is disrupted. Mark some with {how}.")


def summary(result: Status, name: str | None) -> View:
    yield heading(result, name)
    yield Text(
        f"{counted(result.disrupted, 'supplier')} disrupted, "
        f"{counted(result.orphaned_products, 'product')} orphaned, "
        f"{counted(result.unfilled_manufacturers, 'manufacturer')} unfilled"
    )
    if result.cascade:
        yield Text(
            f"Knock-on: {counted(len(result.knock_on_suppliers), 'more supplier')} stopped, "
            f"causing {result.knock_on_products:,} of those products "
            f"and {result.knock_on_manufacturers:,} of those manufacturers"
        )
    yield Text(
        f"Availability {percent(result.availability)}, filling {percent(result.filling)}, "
        f"objective {result.objective:.6f}"
    )
    yield from shares.of_status(result)
    yield from beside(result)


def _chains(chains: list[dict[str, Any]]) -> View:
    by_id = {link["id"]: link for link in chains}
    inner = {link["via"] for link in chains}
    heads = [link for link in chains if link["depth"] > 1 and link["id"] not in inner]
    for link in heads[:_CHAINS_SHOWN]:
        yield from (GAP, Text(f"{link['manufacturer']} stops", strong=True))
        for position in range(link["depth"]):
            if position < _LINKS_SHOWN - 1 or link["via"] is None:
                yield Text(_describe(link), indent=1)
            elif position == _LINKS_SHOWN - 1:
                yield Text(f"... {counted(link['depth'] - 1, 'more tier')} ...", indent=1)
            link = by_id.get(link["via"], link)
    if len(heads) > _CHAINS_SHOWN:
        hidden = counted(len(heads) - _CHAINS_SHOWN, "more chain")
        yield Text(f"... and {hidden} ({either('--json', 'to_dict()')})")


def _describe(link: dict[str, Any]) -> str:
    if link["supplier"] is None:
        return f"for lack of {link['product']}, which nobody supplies"
    state = "stops" if link["via"] else "is disrupted"
    return f"for lack of {link['product']} from {link['supplier']}, which {state}"
