"""A list of suppliers, and what `disrupt` and `restore` changed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from rss.arguments import argument
from rss.views.blocks import GAP, Caution, Options, Table, Text, View
from rss.views.phrases import percent, shortened
from rss.views.shares import IF_WEIGHTED
from rss.wording import counted, labelled

if TYPE_CHECKING:
    from polars import DataFrame

    from rss.analysis.find.listing import Supplier, Suppliers

_ROWS = 25
_CHANGED_ROWS = 10
_ATTRIBUTES = 4
_FIRST = ("city", "town", "country")
_NO_ADDRESS = "no coordinates and no town"
_COORDINATES = ("latitude", "lat", "longitude", "lon", "lng", "long")


def view(result: Suppliers, options: Options) -> View:
    found = result.suppliers
    count = f"{len(found):,} of " if result.selected_by else ""
    title = f"{count}{counted(result.total, 'supplier')} in {options.subject}"
    down = sum(supplier.disrupted for supplier in found)
    selected = f": those {result.selected_by}" if result.selected_by else ""
    yield Text(f"{title}{selected}." + f" {down:,} disrupted." * (down > 0), strong=True)
    if shown := found[: options.top or _ROWS]:
        yield from (GAP, Table.of(_columns(shown, result.selected_by), len(found)))
    ways = Counter(supplier.placed_by for supplier in found)
    if by_name := ways["town"] + ways["district"]:
        yield Text(f"{by_name:,} placed at the centre of their town or district (GeoNames).")
    if result.unplaced and 0 < ways[None] < len(found):
        yield Text(f"{result.unplaced:,} without a place: {argument('unplaced', True)} says why.")
    yield from map(Caution, result.warnings)


def _columns(shown: Sequence[Supplier], selected_by: str) -> dict[str, list[str]]:
    """Without those that are empty."""

    def rank(key: str) -> tuple[bool, int, str]:
        return f"with {key} " not in selected_by, (*_FIRST, key).index(key), key

    def place(supplier: Supplier) -> str:
        if supplier.placed_by:
            return f"{supplier.latitude:.3f}, {supplier.longitude:.3f}"
        return f"({supplier.why_unplaced})"

    keys = {key for supplier in shown for key in supplier.attributes}
    columns = {
        "Supplier": [supplier.label for supplier in shown],
        "Status": ["disrupted" if supplier.disrupted else "operating" for supplier in shown],
        "Products": [f"{supplier.products:,}" for supplier in shown],
        "km": ["" if s.km is None else f"{s.km:,.1f}" for s in shown],
        "Intensity": ["" if s.intensity is None else f"{s.intensity:.2f}" for s in shown],
    }
    for key in sorted(keys.difference(_COORDINATES), key=rank)[:_ATTRIBUTES]:
        cells = [shortened(str(s.attributes.get(key, "")), 30) for s in shown]
        columns[f"{key} " if key in columns else key] = cells
    if any(supplier.why_unplaced != _NO_ADDRESS for supplier in shown):
        columns["Place"] = list(map(place, shown))
    return {header: cells for header, cells in columns.items() if any(cells)}


def frame(result: Suppliers) -> DataFrame:
    """With a column for each attribute; `supplier_` goes before a name that is taken."""
    import polars as pl

    from rss.views.frames import field_frame, storable

    table = field_frame(result, "suppliers")
    columns = {}
    for key in sorted({key for supplier in result.suppliers for key in supplier.attributes}):
        cells = [supplier.attributes.get(key) for supplier in result.suppliers]
        kinds = set(map(type, cells)) - {type(None)}
        if not (kinds <= {int, float} or kinds == {bool}):
            cells = [None if cell is None else storable(str(cell)) for cell in cells]
        columns[f"supplier_{key}" if key in table else key] = pl.Series(cells, strict=False)
    return table.with_columns(**columns)


def disruption_view(change: Mapping[str, Any], options: Options) -> View:
    dry_run = change["dry_run"]
    verbs = {
        "newly_disrupted": ("Disrupted", "Would disrupt"),
        "restored": ("Restored", "Would restore"),
        "timed": ("Set the days of", "Would set the days of"),
    }
    done = [
        f"{verb[dry_run]} {counted(change[key], 'supplier')}."
        for key, verb in verbs.items()
        if change.get(key)
    ]
    if change.get("selected_by"):
        yield Text(f"Selected {counted(change['selected'], 'supplier')} {change['selected_by']}.")
    nothing, state = (
        ("Nothing would change.", "would be") if dry_run else ("Nothing changed.", "are now")
    )
    yield Text(
        f"{' '.join(done) or nothing} In {options.subject}, {change['disrupted']:,} of "
        f"{change['suppliers']:,} {state} disrupted."
    )
    if shown := change["changed"][: options.top or _CHANGED_ROWS]:
        columns = {
            "Supplier": [labelled(entry["id"], entry["name"]) for entry in shown],
            "Becomes": ["disrupted" if entry["disrupted"] else "operating" for entry in shown],
        }
        yield from (GAP, Table.of(columns, len(change["changed"]), flags="--json"))
    if shown and change["before"]:
        yield from (GAP, damage_table(change), IF_WEIGHTED)
    yield from map(Caution, change["warnings"])
    if dry_run:
        yield Text(f"Nothing was written. Leave out {argument('dry_run', True)} to do that.")


def damage_table(change: Mapping[str, Any]) -> Table:
    headers, states = ["", "Before", "After"], [change["before"], change["after"]]
    if cascade := change.get("cascade"):
        headers += ["Cascade before", "Cascade after"]
        states += [cascade["before"], cascade["after"]]
    rows = {
        "Orphaned products": [f"{state['orphaned_products']:,}" for state in states],
        "Unfilled manufacturers": [f"{state['unfilled_manufacturers']:,}" for state in states],
        "Availability": [percent(state["availability"]) for state in states],
        "Filling": [percent(state["filling"]) for state in states],
        "Objective": [f"{state['objective']:.6f}" for state in states],
    }
    return Table(headers, [(name, *cells) for name, cells in rows.items()])


def changed_frame(change: Mapping[str, Any]) -> DataFrame:
    import polars as pl

    return pl.DataFrame(change["changed"], {"id": pl.String, "name": pl.String, "disrupted": bool})
