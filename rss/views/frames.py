"""The rows of a result as a Polars frame, for `to_frame`.

`result.to_frame()` gives the entry of `MAIN_TABLES`, which may combine several fields.
`result.to_frame("outlook")` gives the rows of that one field, as `frame_columns.py` declares them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import polars as pl

from rss.errors import UsageError
from rss.messages import views as messages
from rss.model.result import DATE_SUFFIX
from rss.views.blocks import JsonRecord
from rss.views.frame_columns import (
    FIRM,
    LOG_ENTRY,
    NAMED_TABLES,
    PRODUCT,
    STORED_PLAN,
    UNIT_COLUMNS,
    FrameSchema,
    counts,
    flags,
    numbers,
    text_lists,
    texts,
)
from rss.views.status import worst_first
from rss.views.stored import NETWORK_COUNTS
from rss.wording import DatedDay

if TYPE_CHECKING:
    from rss.analysis.criticality import Criticality
    from rss.analysis.find.listing import Suppliers
    from rss.analysis.rationing import RationPeriod
    from rss.analysis.reasons.results import Reasons
    from rss.analysis.sourcing.leads import Alternatives
    from rss.analysis.status import Status
    from rss.analysis.stress_results import Stress
    from rss.model.network import SupplyNetwork
    from rss.model.plan import Plan
    from rss.model.reading import Reading
    from rss.model.result import Rows
    from rss.paper.experiments.result import Experiment


# The option without which a status lacks a table.
_ASKED_WITH = {"losses": "by", "rationing": "ration"}
# The results that have no field `has_units`, each with a test of what only units fill.
_SIGNS_OF_UNITS: dict[str, Callable[[Any], bool]] = {
    "Curve": lambda curve: curve.points[0].lost_units is not None,
    "Plan": lambda plan: plan.before.lost_units is not None,
    "Reasons": lambda reasons: any(day.units_before is not None for day in reasons.timeline),
}
_MONEY_COLUMNS = frozenset(("lost_value", "saved_value", "value_without", "value_before"))


def named_table(result: object, name: str) -> pl.DataFrame:
    """Return the rows in one field of a result, without the parts that are nested deeper."""
    tables = _tables_of(result, NAMED_TABLES)
    if str(name) not in tables:
        raise UsageError(messages.result_has_no_such_table(name, list(tables)))
    rows = getattr(result, name)
    if rows is None:
        raise UsageError(messages.table_was_not_asked_for(name, _ASKED_WITH[name]))
    if name == "unfilled":
        rows = worst_first(rows)
    elif name == "rationing":
        rows = _rationing_rows(rows)
    schema = tables[name]
    if _has_units(result):
        schema = schema | _tables_of(result, UNIT_COLUMNS).get(name, {})
    return _with_currency(_frame(rows, schema), getattr(result, "currency", None))


def _tables_of(
    result: object, by_class_name: Mapping[str, dict[str, FrameSchema]]
) -> dict[str, FrameSchema]:
    """Look a result's tables up by the name of its class, or else of its nearest base class."""
    class_names = [kind.__name__ for kind in type(result).__mro__]
    return next((by_class_name[each] for each in class_names if each in by_class_name), {})


def _has_units(result: object) -> bool:
    """Tell whether a result is about a network with units."""
    for kind in type(result).__mro__:
        if kind.__name__ in _SIGNS_OF_UNITS:
            return _SIGNS_OF_UNITS[kind.__name__](result)
    return bool(getattr(result, "has_units", None))


def _with_currency(frame: pl.DataFrame, currency: str | None) -> pl.DataFrame:
    """Add a last column with the currency, if that is known and the frame holds money."""
    if currency is None or _MONEY_COLUMNS.isdisjoint(frame.columns):
        return frame
    return frame.with_columns(currency=pl.lit(currency, pl.String))


def _rationing_rows(periods: Sequence[RationPeriod]) -> list[JsonRecord]:
    """Give one row to each amount of each period, with what is done to it."""
    rows: list[JsonRecord] = []
    for period in periods:
        when = {"from_day": period.from_day, "to_day": period.to_day}
        for action in ("build", "pause", "from_stock", "unsold"):
            rows += [when | {"action": action} | vars(each) for each in getattr(period, action)]
    return rows


def _frame(rows: Iterable[object], schema: FrameSchema) -> pl.DataFrame:
    """Make a frame of rows that are dicts, or records with a field for each column."""
    columns: dict[str, list[object]] = {column: [] for column in schema}
    for row in rows:
        for column, values in columns.items():
            value = row[column] if isinstance(row, dict) else getattr(row, column)
            values.append(_storable(value))
    frame = pl.DataFrame(columns, schema)
    for column, values in columns.items():
        if any(isinstance(value, DatedDay) for value in values):
            dates = [value.date if isinstance(value, DatedDay) else None for value in values]
            after_the_day = frame.get_column_index(column) + 1
            frame.insert_column(after_the_day, pl.Series(column + DATE_SUFFIX, dates, pl.Date))
    return frame


def _storable(value: object) -> object:
    """Spell out any lone surrogate in a text, or in a list of texts, because it is not UTF-8."""
    if isinstance(value, str):
        return value.encode(errors="backslashreplace").decode()
    if isinstance(value, list | tuple):
        return [_storable(item) for item in value]
    return value


def _network(network: SupplyNetwork) -> pl.DataFrame:
    """Give one row to each supply edge, in a form that `rss.read` takes back."""
    from rss.io.exporting import supply_table  # it loads the writers of all formats

    return supply_table(network)


def _reading(reading: Reading) -> pl.DataFrame:
    """Give the network that was read."""
    return _network(reading.network)


def _status(status: Status) -> pl.DataFrame:
    """Give the recovery degrees, or over a horizon who stops."""
    return named_table(status, "recovery_degrees" if status.horizon is None else "outlook")


def _criticality(result: Criticality) -> pl.DataFrame:
    """Give the suppliers, or their groups if those were asked for."""
    return named_table(result, "suppliers" if result.by is None else "groups")


def _reasons(reasons: Reasons) -> pl.DataFrame:
    """Give one row to each pick, with what it restores or saves."""
    if reasons.horizon is not None:
        return named_table(reasons, "suppliers")
    rows = []
    for reason in reasons.suppliers:
        substitute = reason.substitute
        row = {
            "id": reason.id,
            "name": reason.name,
            "restored_products": reason.restored_products,
            "filled_manufacturers": len(reason.fills),
            "loss_without": reason.without.loss,
            "substitute": substitute.id if substitute else None,
            "loss_if_swapped": substitute.loss if substitute else None,
        }
        rows.append(row)
    restored = counts("restored_products", "filled_manufacturers")
    swap = numbers("loss_without") | texts("substitute") | numbers("loss_if_swapped")
    return _frame(rows, FIRM | restored | swap)


def _leads(result: Alternatives) -> pl.DataFrame:
    """Give one row to each lead. A product with no lead keeps one row, with nulls."""
    product_columns = PRODUCT | flags("orphaned")
    if _has_units(result):
        product_columns |= counts("used_in")
    lead_columns = counts("rank") | FIRM | numbers("score") | texts("reason") | text_lists("shares")
    rows = []
    for entry in result.products:
        product = {column: getattr(entry, column) for column in product_columns}
        for rank, lead in enumerate(entry.candidates, 1):
            rows.append(product | {"rank": rank} | lead.to_dict())
        if not entry.candidates:
            rows.append(product | dict.fromkeys(lead_columns))
    return _frame(rows, product_columns | lead_columns)


def _scenarios(stress: Stress) -> pl.DataFrame:
    """Give one row to each scenario, with its objective, and over a horizon the money lost."""
    unknown = [None] * stress.scenarios
    with_plan = stress.recovery.objectives if stress.recovery else unknown
    columns = [
        pl.Series("scenario", range(1, stress.scenarios + 1)),
        pl.Series("objective", stress.objectives, pl.Float64),
        pl.Series("objective_with_plan", with_plan, pl.Float64),
    ]
    if stress.horizon is not None:
        columns.append(pl.Series("lost_value", stress.lost_values, pl.Float64))
    if stress.lost_units is not None:
        columns.append(pl.Series("lost_units", stress.lost_units_by_scenario, pl.Float64))
    return _with_currency(pl.DataFrame(columns), stress.currency)


def _suppliers(result: Suppliers) -> pl.DataFrame:
    """Give the suppliers with a column for each attribute. A taken name gets "supplier_" first."""
    table = named_table(result, "suppliers")
    layers = [supplier.layer for supplier in result.suppliers]
    if any(layers):
        table = table.with_columns(pl.Series("layer", layers))
    attributes = {name for supplier in result.suppliers for name in supplier.attributes}
    columns = {}
    for attribute in sorted(attributes):
        values = [supplier.attributes.get(attribute) for supplier in result.suppliers]
        name = f"supplier_{attribute}" if attribute in table else attribute
        columns[name] = _series_of_one_type(name, values)
    return table.with_columns(columns.values())


def _series_of_one_type(name: str, values: Sequence[object]) -> pl.Series:
    """Make a series of numbers or of flags if all values are such, and otherwise of texts."""
    types = {type(value) for value in values if value is not None}
    if not (types <= {int, float} or types == {bool}):
        values = [None if value is None else _storable(str(value)) for value in values]
    return pl.Series(name, values, strict=False)


def _stored_plans(plans: Sequence[Plan]) -> pl.DataFrame:
    """Give one row to each stored plan, with its question and its outcome."""
    rows = []
    for plan in plans:
        row = {
            "id": plan.id,
            "created": plan.created,
            "k": plan.k,
            "budget": plan.budget,
            "theta": plan.theta,
            "cascade": plan.cascade,
            "method": plan.method,
            "optimal": plan.optimal,
            "teams": plan.teams,
            "picks": len(plan.suppliers),
            "cost": plan.cost,
            "objective": plan.after.objective,
            "horizon": plan.horizon,
            "lost_days": plan.after.lost_days,
            "lost_value": plan.after.lost_value,
            "current": plan.current,
            "stale": plan.stale,
            "lost_units": plan.after.lost_units,
            "currency": plan.currency,
        }
        rows.append(row)
    return _history(rows, STORED_PLAN)


def _history(rows: Sequence[JsonRecord], schema: FrameSchema) -> pl.DataFrame:
    """Give stored plans or the log's entries, with units and a currency if any row has them."""
    for column, kind in (("lost_units", numbers), ("currency", texts)):
        if any(row.get(column) is not None for row in rows):
            schema = schema | kind(column)
    return _frame(rows, schema)


def _changes(changes: JsonRecord) -> pl.DataFrame:
    """Give a change to the graph as one row. Nested keys are joined, as in "stored_suppliers"."""
    return pl.json_normalize([dict(changes)], separator="_")


def _changed_suppliers(change: JsonRecord) -> pl.DataFrame:
    """Give the suppliers that `disrupt` or `restore` changed."""
    return _frame(change["changed"], FIRM | flags("disrupted"))


def _query_rows(rows: Rows) -> pl.DataFrame:
    """Give the rows of a query. Their types are inferred from all of them."""
    return pl.DataFrame(list(rows), rows.columns or None, infer_schema_length=None, strict=False)


def _first_table(experiment: Experiment) -> pl.DataFrame:
    """Give the first table that an experiment wrote."""
    return next(iter(experiment.tables.values()))


# What `to_frame()` gives alone. Each function takes the class that it is listed under.
MAIN_TABLES: Mapping[str, Callable[[Any], pl.DataFrame]] = {
    "Alternatives": _leads,
    "Changes": _changes,
    "Criticality": _criticality,
    "Curve": partial(named_table, name="points"),
    "Disruption": _changed_suppliers,
    "Events": partial(
        _frame, schema=texts("name", "opened", "closed") | counts("disrupted") | texts("plan")
    ),
    "Experiment": _first_table,
    "GuessedMapping": partial(named_table, name="guesses"),
    "Hardening": partial(named_table, name="sources"),
    "Log": partial(_history, schema=LOG_ENTRY),
    "Matches": partial(named_table, name="matches"),
    "Networks": partial(
        _frame, schema=texts("name") | counts(*NETWORK_COUNTS) | texts("unfinished")
    ),
    "Parents": partial(named_table, name="suppliers"),
    "Plan": partial(named_table, name="suppliers"),
    "Plans": _stored_plans,
    "Reading": _reading,
    "Reasons": _reasons,
    "Rows": _query_rows,
    "Status": _status,
    "Stress": _scenarios,
    "Suppliers": _suppliers,
    "SupplyNetwork": _network,
}
