"""The rows of a result as a Polars frame, for `to_frame`.

The names of the tables, their columns and their types are released, and are the same for an empty
result. So they are stated here, and do not follow the fields that a class of rows happens to have.

`result.to_frame()` gives the entry of `MAIN_TABLES`, which may combine several fields.
`result.to_frame("outlook")` gives the rows of that one field, with the columns of `_NAMED_TABLES`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import polars as pl

from rss.errors import UsageError
from rss.messages import views as messages
from rss.views.blocks import JsonRecord
from rss.views.status import worst_first
from rss.views.stored import NETWORK_COUNTS

if TYPE_CHECKING:
    from rss.analysis.criticality import Criticality
    from rss.analysis.find.listing import Suppliers
    from rss.analysis.reasons.results import Reasons
    from rss.analysis.sourcing.leads import Alternatives
    from rss.analysis.status import Status
    from rss.analysis.stress_results import Stress
    from rss.model.network import SupplyNetwork
    from rss.model.plan import Plan
    from rss.model.reading import Reading
    from rss.model.result import Rows
    from rss.paper.experiments.result import Experiment

FrameSchema = dict[str, pl.DataType]


def _schema(data_type: pl.DataType, *columns: str) -> FrameSchema:
    """Declare columns of one type. Schemas are joined with `|`, which keeps their order."""
    return dict.fromkeys(columns, data_type)


_text = partial(_schema, pl.String())
_text_list = partial(_schema, pl.List(pl.String))
_whole = partial(_schema, pl.Int64())
_number = partial(_schema, pl.Float64())
_flag = partial(_schema, pl.Boolean())

_FIRM = _text("id", "name")
_PRODUCT = _text("manufacturer", "manufacturer_name", "product")
_PICK = _FIRM | _whole("rank") | _number("gain", "cost")
_VISIT = _PICK | _whole("team") | _number("start", "finish", "saved_days", "saved_value")
_STOP = _FIRM | _number("stops_on", "lost_days", "lost_value") | _text("product", "longest_product")
_MISSING = _text("column") | _whole("count", "of") | _text("stand_in")
_CHAIN = _FIRM | _whole("depth")
_PRODUCT_GAIN = _PRODUCT | _number("gain", "saved_value")
_NEW_SOURCE = (
    _PRODUCT_GAIN
    | _text("supplier", "supplier_name")
    | _whole("rank")
    | _number("saved_days")
    | _text("reason")
    | _text_list("shares")
)
_EXPOSURE = (
    _FIRM
    | _number("loss")
    | _whole("products", "manufacturers")
    | _number("knock_on_loss")
    | _whole("knock_on_products", "knock_on_manufacturers")
)
_POINT = (
    _whole("k")
    | _number("budget", "cost", "availability", "filling", "objective", "upper_bound")
    | _flag("optimal")
    | _whole("unfilled_manufacturers", "knock_on_manufacturers")
    | _text_list("suppliers")
)
_SUPPLIER = (
    _FIRM
    | _flag("disrupted")
    | _whole("products")
    | _number("latitude", "longitude")
    | _text("placed_by", "why_unplaced")
    | _number("km", "intensity")
)
_SHARED_SOURCE = _text("manufacturer", "product", "shared", "value") | _text_list("suppliers")
_DOUBT = _text("kind", "message", "seen", "where", "assumed", "fix") | _whole("affected")
_LOG_ENTRY = (
    _text("time", "kind", "summary")
    | _whole("disrupted", "orphaned_products", "unfilled_manufacturers")
    | _number("availability", "filling", "objective", "lost_value")
    | _text_list("suppliers")
    | _text("plan", "command")
)
_STORED_PLAN = (
    _text("id", "created")
    | _whole("k")
    | _number("budget", "theta")
    | _flag("cascade")
    | _text("method")
    | _flag("optimal")
    | _whole("teams", "picks")
    | _number("cost", "objective", "horizon", "lost_days", "lost_value")
    | _flag("current", "stale")
)

_STATUS_TABLES = {
    "recovery_degrees": _FIRM | _whole("degree"),
    "unfilled": _FIRM | _whole("orphaned"),
}
_CRITICALITY_TABLES = {
    "suppliers": _EXPOSURE,
    "single_sourced": _text("manufacturer", "product", "supplier"),
    "groups": _EXPOSURE | _whole("suppliers"),
    "shared_sources": _SHARED_SOURCE,
}
_CURVE_TABLES = {"points": _POINT, "chains": _CHAIN}
_STRESS_TABLES = {"manufacturers": _FIRM | _number("share", "knock_on_share")}

# By the name of a result's class: the fields that hold rows, and the columns of each.
_NAMED_TABLES: dict[str, dict[str, FrameSchema]] = {
    "Alternatives": {"products": _PRODUCT | _flag("orphaned")},
    "Criticality": _CRITICALITY_TABLES,
    "Curve": _CURVE_TABLES,
    "Hardening": {"sources": _NEW_SOURCE, "independent": _PRODUCT_GAIN, "missing": _MISSING},
    "Matches": {"matches": _text("name", "id", "doubt")},
    "Parents": {"suppliers": _FIRM | _text("parent")},
    "Plan": {"suppliers": _PICK},
    "Reading": {"doubts": _DOUBT},
    "Reasons": {
        "suppliers": _FIRM | _whole("restored_products"),
        "still_orphaned": _FIRM | _text_list("products", "knock_on"),
        "nearest": _FIRM | _number("cost"),
        "chains": _CHAIN,
    },
    "Schedule": {"suppliers": _VISIT, "missing": _MISSING},
    "ScheduleReasons": {
        "suppliers": _FIRM | _number("recovery_days", "days_without", "value_without"),
        "outlook_before": _STOP,
        "outlook": _STOP,
        "timeline": _number("day", "days_before", "days_after", "value_before", "value_after"),
    },
    "Status": _STATUS_TABLES,
    "Stress": _STRESS_TABLES,
    "Suppliers": {"suppliers": _SUPPLIER},
    "TimedCriticality": _CRITICALITY_TABLES | {"missing": _MISSING},
    "TimedCurve": _CURVE_TABLES | {"missing": _MISSING},
    "TimedStatus": _STATUS_TABLES | {"outlook": _STOP, "missing": _MISSING},
    "TimedStress": _STRESS_TABLES | {"missing": _MISSING},
}


def named_table(result: object, name: str) -> pl.DataFrame:
    """Return the rows in one field of a result, without the parts that are nested deeper."""
    class_names = [kind.__name__ for kind in type(result).__mro__]
    tables = next((_NAMED_TABLES[each] for each in class_names if each in _NAMED_TABLES), {})
    if str(name) not in tables:
        raise UsageError(messages.result_has_no_such_table(name, list(tables)))
    rows = getattr(result, name)
    if name == "unfilled":
        rows = worst_first(rows)
    return _frame(rows, tables[name])


def _frame(rows: Iterable[object], schema: FrameSchema) -> pl.DataFrame:
    """Make a frame of rows that are dicts, or records with a field for each column."""
    columns: dict[str, list[object]] = {column: [] for column in schema}
    for row in rows:
        for column, values in columns.items():
            value = row[column] if isinstance(row, dict) else getattr(row, column)
            values.append(_storable(value))
    return pl.DataFrame(columns, schema)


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
    counts = _whole("restored_products", "filled_manufacturers")
    swap = _number("loss_without") | _text("substitute") | _number("loss_if_swapped")
    return _frame(rows, _FIRM | counts | swap)


def _leads(result: Alternatives) -> pl.DataFrame:
    """Give one row to each lead. A product with no lead keeps one row, with nulls."""
    product_columns = _PRODUCT | _flag("orphaned")
    lead_columns = (
        _whole("rank") | _FIRM | _number("score") | _text("reason") | _text_list("shares")
    )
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
    return pl.DataFrame(columns)


def _suppliers(result: Suppliers) -> pl.DataFrame:
    """Give the suppliers with a column for each attribute. A taken name gets "supplier_" first."""
    table = named_table(result, "suppliers")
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
        }
        rows.append(row)
    return _frame(rows, _STORED_PLAN)


def _changes(changes: JsonRecord) -> pl.DataFrame:
    """Give a change to the graph as one row. Nested keys are joined, as in "stored_suppliers"."""
    return pl.json_normalize([dict(changes)], separator="_")


def _changed_suppliers(change: JsonRecord) -> pl.DataFrame:
    """Give the suppliers that `disrupt` or `restore` changed."""
    return _frame(change["changed"], _FIRM | _flag("disrupted"))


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
    "Experiment": _first_table,
    "Hardening": partial(named_table, name="sources"),
    "Log": partial(_frame, schema=_LOG_ENTRY),
    "Matches": partial(named_table, name="matches"),
    "Networks": partial(
        _frame, schema=_text("name") | _whole(*NETWORK_COUNTS) | _text("unfinished")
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
