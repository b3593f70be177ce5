"""Finding suppliers: a list of them, loose names matched to them, and their likely parents.

These are the views of `rss.suppliers`, `rss.match_names` and `rss.suggest_parents`. None of the
three changes anything, so each view helps a reader to check a selection before acting on it.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, TypeVar, cast

from rss.messages.message import Message, is_message
from rss.messages.places import place_not_given
from rss.views.blocks import GAP, Text, View, ViewOptions, cautions
from rss.views.phrases import shortened
from rss.views.tables import (
    COUNT,
    NAME,
    TEXT,
    AnyColumn,
    TableColumn,
    TypedTable,
    column_of_any,
    formatted,
    if_known,
    names_up_to,
)
from rss.wording import counted

if TYPE_CHECKING:
    from rss.analysis.criticality import Exposure
    from rss.analysis.find.firm_names import Match, Matches, Parents
    from rss.analysis.find.listing import Supplier, Suppliers

SupplierRow = TypeVar("SupplierRow", "Supplier", "Exposure")

OWN_ASSEMBLY = "own assembly"
_ROWS = 25
_ATTRIBUTES_SHOWN = 4
_ATTRIBUTE_WIDTH = 30
_LEADING_ATTRIBUTES = ("city", "town", "country")
# These attributes stand in the column "Place".
_COORDINATES = ("latitude", "lat", "longitude", "lon", "lng", "long")


def suppliers_view(result: Suppliers, options: ViewOptions) -> View:
    """List the suppliers that were selected, and say how they were placed."""
    found = result.suppliers
    yield Text(_selection_title(result, options), strong=True)
    if found:
        yield GAP
        yield _suppliers_table(result, options.top or _ROWS)

    placed_by = Counter(supplier.placed_by for supplier in found)
    placed_by_name = placed_by["town"] + placed_by["district"]
    if placed_by_name:
        yield Text(f"{placed_by_name:,} placed at the centre of their town or district (GeoNames).")
    if result.unplaced and 0 < placed_by[None] < len(found):
        option = options.audience.option("unplaced", True)
        yield Text(f"{result.unplaced:,} without a place: {option} says why.")
    yield from cautions(result.warnings)


def outside_first(rows: Sequence[SupplierRow], has_units: bool | None) -> list[SupplierRow]:
    """With units, move the company's own assemblies behind the outside suppliers."""
    return sorted(rows, key=lambda row: bool(has_units and row.own))


def own_marks(rows: Sequence[SupplierRow], has_units: bool | None) -> list[list[str]]:
    """Return the notes for a column of names, which with units mark the own assemblies."""
    return [[OWN_ASSEMBLY] if has_units and row.own else [] for row in rows]


def _selection_title(result: Suppliers, options: ViewOptions) -> str:
    """Say how many suppliers were selected and by what, and how many of them are disrupted."""
    title = f"{counted(result.total, 'supplier')} in {options.subject}"
    if result.selected_by:
        title = f"{len(result.suppliers):,} of {title}: those {result.selected_by}"
    sentences = [f"{title}."]
    own = sum(1 for supplier in result.suppliers if supplier.own) if result.has_units else 0
    if own:
        sentences.append(f"{counted(own, 'is an own assembly', 'are own assemblies')}.")
    disrupted = sum(supplier.disrupted for supplier in result.suppliers)
    if disrupted:
        sentences.append(f"{disrupted:,} disrupted.")
    return " ".join(sentences)


def _suppliers_table(result: Suppliers, top: int) -> TypedTable:
    """List the first suppliers. A column that would be empty is left out."""
    shown = outside_first(result.suppliers, result.has_units)[:top]
    labels = [supplier.label for supplier in shown]
    states = ["disrupted" if supplier.disrupted else "operating" for supplier in shown]
    distances = [supplier.km for supplier in shown]
    intensities = [supplier.intensity for supplier in shown]
    columns: list[AnyColumn] = [
        TableColumn("Supplier", NAME, labels, own_marks(shown, result.has_units)),
        TableColumn("Status", TEXT, states),
        TableColumn("Products", COUNT, [supplier.products for supplier in shown]),
        *if_known(TableColumn("km", formatted(",.1f"), distances, missing="")),
        *if_known(TableColumn("Intensity", formatted(".2f"), intensities, missing="")),
    ]
    if any(supplier.layer for supplier in shown):
        columns.append(TableColumn("Layer", TEXT, [supplier.layer or "" for supplier in shown]))
    for attribute in _attributes_to_show(shown, _selecting_attributes(result)):
        columns.append(_attribute_column(attribute, shown))
    if not all(is_message(supplier.why_unplaced, place_not_given) for supplier in shown):
        columns.append(TableColumn("Place", TEXT, [_place(supplier) for supplier in shown]))
    return TypedTable(columns, [supplier.id for supplier in shown], len(result.suppliers))


def _selecting_attributes(result: Suppliers) -> list[str]:
    """Return the attributes that the selection's conditions name."""
    if not isinstance(result.selected_by, Message):
        return []
    return cast("list[str]", result.selected_by.facts["attributes"])


def _attributes_to_show(shown: Sequence[Supplier], selecting: Sequence[str]) -> list[str]:
    """Choose a few attributes: those that were selected by, then the address, then any others."""

    def priority(attribute: str) -> tuple[bool, int, str]:
        """Return a key that sorts the attributes in that order."""
        place_among_leading = (*_LEADING_ATTRIBUTES, attribute).index(attribute)
        return attribute not in selecting, place_among_leading, attribute

    attributes = {attribute for supplier in shown for attribute in supplier.attributes}
    return sorted(attributes.difference(_COORDINATES), key=priority)[:_ATTRIBUTES_SHOWN]


def _attribute_column(attribute: str, shown: Sequence[Supplier]) -> AnyColumn:
    """Give each supplier's value of one attribute, cut short if it is long."""
    values = [supplier.attributes.get(attribute) for supplier in shown]
    return column_of_any(attribute, values, lambda value: shortened(str(value), _ATTRIBUTE_WIDTH))


def _place(supplier: Supplier) -> str:
    """Write a supplier's latitude and longitude, or in brackets why it has none."""
    if supplier.placed_by:
        return f"{supplier.latitude:.3f}, {supplier.longitude:.3f}"
    return f"({supplier.why_unplaced})"


def matches_view(result: Matches, options: ViewOptions) -> View:
    """List the names that were matched safely, and then those that somebody should review."""
    top = options.top or _ROWS
    accepted = [match for match in result.matches if match.id is not None]
    doubtful = [match for match in result.matches if match.id is None]
    yield matches_heading(result)
    if accepted:
        yield GAP
        yield _accepted_table(accepted, top)
    if doubtful:
        yield GAP
        yield _doubtful_table(doubtful, top)


def matches_heading(result: Matches) -> Text:
    """Count the names that are accepted, that need a review, and that were not found."""
    doubtful = [match for match in result.matches if match.id is None]
    accepted = len(result.matches) - len(doubtful)
    not_found = sum(not match.candidates for match in doubtful)
    return Text(
        f"{counted(len(result.matches), 'name')}: {accepted:,} accepted, "
        f"{len(doubtful) - not_found:,} to review, {not_found:,} not found",
        strong=True,
    )


def _accepted_table(accepted: Sequence[Match], top: int) -> TypedTable:
    """List the first accepted names, each with its supplier."""
    shown = accepted[:top]
    best = [match.candidates[0] for match in shown]
    columns: list[AnyColumn] = [
        TableColumn("Accepted", NAME, [match.name for match in shown]),
        TableColumn("Supplier", TEXT, [candidate.label for candidate in best]),
        TableColumn("Score", formatted(".2f"), [candidate.score for candidate in best]),
    ]
    return TypedTable(columns, [candidate.id for candidate in best], len(accepted))


def _doubtful_table(doubtful: Sequence[Match], top: int) -> TypedTable:
    """List the first names that were not accepted, those with candidates first."""
    shown = sorted(doubtful, key=lambda match: not match.candidates)[:top]
    candidates = [[candidate.label for candidate in match.candidates] for match in shown]
    columns: list[AnyColumn] = [
        TableColumn("Not accepted", NAME, [match.name for match in shown]),
        TableColumn("Why", TEXT, [match.doubt for match in shown], missing=""),
        TableColumn("Candidates", names_up_to(2), candidates),
    ]
    return TypedTable(columns, total=len(doubtful))


def parents_view(result: Parents, options: ViewOptions) -> View:
    """List the parent firms that the suppliers' names suggest."""
    children: dict[str, list[str]] = defaultdict(list)
    for child in result.suppliers:
        children[child.parent].append(child.label)
    if not children:
        yield Text("The names suggest no parent for a supplier that has none.")
        return
    yield Text(
        f"The names suggest {counted(len(children), 'parent')} for "
        f"{counted(len(result.suppliers), 'supplier')}. Nothing was changed.",
        strong=True,
    )
    shown = list(children)[: options.top or _ROWS]
    columns: list[AnyColumn] = [
        TableColumn("Parent", NAME, shown),
        TableColumn("Suppliers", COUNT, [len(children[parent]) for parent in shown]),
        TableColumn("Such as", names_up_to(2), [children[parent] for parent in shown]),
    ]
    yield GAP
    yield TypedTable(columns, total=len(children))
