"""Results as Polars frames. Types come from annotations, so an empty table has them too."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from functools import partial
from typing import Any, get_args, get_origin, get_type_hints

import polars as pl

from rss.errors import UsageError
from rss.views import suppliers
from rss.views.status import worst_first
from rss.views.stored import COUNTS

_SCALARS = {str: pl.String, int: pl.Int64, float: pl.Float64, bool: pl.Boolean}
_FIRM = {"id": str, "name": str}
# The lists whose rows are plain dicts.
_DICT_ROWS = {
    "recovery_degrees": _FIRM | {"degree": int},
    "unfilled": _FIRM | {"orphaned": int},
}
_PLAN_FACTS = ("id", "created", "k", "budget", "theta", "cascade", "method", "optimal")


def field_frame(result: Any, field: str) -> pl.DataFrame:
    """The list of rows in one field of a result, without the parts that are nested deeper."""
    hints = get_type_hints(type(result)) if is_dataclass(result) else {}
    keys = result.to_dict() if hints and hasattr(result, "horizon") else hints
    hints = {name: hint for name, hint in hints.items() if name in keys}
    timed = getattr(result, "horizon", None) is not None
    tables = {n: types for n, hint in hints.items() if (types := _row_types(n, hint, timed))}
    if str(field) not in tables:
        others = f", or name one of {', '.join(tables)}" if tables else ""
        raise UsageError(f"There is no table {field!r}. Call to_frame() alone{others}.")
    rows = (row if isinstance(row, dict) else vars(row) for row in getattr(result, field))
    return _frame(worst_first(rows) if field == "unfilled" else rows, tables[field])


def _row_types(name: str, hint: Any, timed: bool) -> Mapping[str, Any] | None:
    if get_origin(hint) in (list, tuple, Sequence) and is_dataclass(row := get_args(hint)[0]):
        unused = {"restored_products"} if timed else {f.name for f in fields(row) if f.metadata}
        return {key: kind for key, kind in get_type_hints(row).items() if key not in unused}
    return _DICT_ROWS.get(name)


def _dtype(hint: Any) -> Any:
    """For a scalar, an optional one, or a list of them; else None."""
    if get_origin(hint) is dict:
        return None
    inner = _SCALARS.get(get_args(hint)[0] if get_args(hint) else hint)
    return pl.List(inner) if inner and get_origin(hint) in (list, tuple) else inner


def _frame(rows: Iterable[Mapping[str, Any]], types: Mapping[str, Any]) -> pl.DataFrame:
    schema = {name: dtype for name, hint in types.items() if (dtype := _dtype(hint))}
    listed = list(rows)
    return pl.DataFrame({key: [storable(row[key]) for row in listed] for key in schema}, schema)


def storable(value: Any) -> Any:
    if isinstance(value, str):  # a lone surrogate is not UTF-8
        return value.encode(errors="backslashreplace").decode()
    return list(map(storable, value)) if isinstance(value, list | tuple) else value


def _network(network: Any) -> pl.DataFrame:
    from rss.io.exporting import supply_table

    return supply_table(network)


def _reasons(reasons: Any) -> pl.DataFrame:
    rows = (
        {
            **vars(reason),
            "filled_manufacturers": len(reason.fills),
            "loss_without": reason.without.loss,
            "substitute": reason.substitute and reason.substitute.id,
            "loss_if_swapped": reason.substitute and reason.substitute.loss,
        }
        for reason in reasons.suppliers
    )
    counts = {"restored_products": int, "filled_manufacturers": int}
    swap = {"loss_without": float, "substitute": str, "loss_if_swapped": float}
    return _frame(rows, _FIRM | counts | swap)


def _leads(found: Any) -> pl.DataFrame:
    """A product with no candidate keeps one row, with nulls."""
    product = {"manufacturer": str, "manufacturer_name": str, "product": str, "orphaned": bool}
    lead = {"rank": int, **_FIRM, "score": float, "reason": str, "shares": list[str]}
    rows = (
        vars(entry) | (vars(each) | {"rank": rank} if each else dict.fromkeys(lead))
        for entry in found.products
        for rank, each in enumerate(entry.candidates or [None], 1)
    )
    return _frame(rows, product | lead)


def _scenarios(stress: Any) -> pl.DataFrame:
    figures = {
        "objective": stress.objectives,
        "objective_with_plan": stress.recovery and stress.recovery.objectives,
    }
    if stress.horizon is not None:
        figures["lost_value"] = stress.lost_values
    return pl.DataFrame({"scenario": range(1, stress.scenarios + 1)}).with_columns(
        pl.Series(name, values or [None] * stress.scenarios, pl.Float64)
        for name, values in figures.items()
    )


def _plans(plans: Sequence[Any]) -> pl.DataFrame:
    from rss.model.plan import Plan

    hints = get_type_hints(Plan)
    rows = (
        {"horizon": None, "teams": None, "lost_days": None, "lost_value": None}
        | vars(plan)
        | vars(plan.after)
        | {"picks": len(plan.suppliers), "cost": plan.cost}
        for plan in plans
    )
    figures = dict.fromkeys(("cost", "objective", "horizon", "lost_days", "lost_value"), float)
    rest = {"teams": int, "picks": int, **figures, "current": bool, "stale": bool}
    return _frame(rows, {name: hints[name] for name in _PLAN_FACTS} | rest)


# By the name of the result's class.
MAIN_TABLES: dict[str, Callable[[Any], pl.DataFrame]] = {
    "Alternatives": _leads,
    "Changes": lambda changes: pl.json_normalize([dict(changes)], separator="_"),
    "Criticality": lambda found: field_frame(found, "suppliers" if found.by is None else "groups"),
    "Curve": partial(field_frame, field="points"),
    "Disruption": suppliers.changed_frame,
    "Experiment": lambda experiment: next(iter(experiment.tables.values())),
    "Log": partial(
        _frame,
        types=dict.fromkeys(("time", "kind", "summary"), str)
        | dict.fromkeys(("disrupted", "orphaned_products", "unfilled_manufacturers"), int)
        | dict.fromkeys(("availability", "filling", "objective", "lost_value"), float)
        | {"suppliers": list[str], "plan": str, "command": str},
    ),
    "Matches": partial(field_frame, field="matches"),
    "Hardening": partial(field_frame, field="sources"),
    "Networks": partial(
        _frame, types={"name": str, **dict.fromkeys(COUNTS, int), "unfinished": str}
    ),
    "Parents": partial(field_frame, field="suppliers"),
    "Plan": partial(field_frame, field="suppliers"),
    "Plans": _plans,
    "Reading": lambda reading: _network(reading.network),
    "Reasons": _reasons,
    "Rows": lambda rows: pl.DataFrame(
        list(rows), rows.columns or None, infer_schema_length=None, strict=False
    ),
    "ScheduleReasons": partial(field_frame, field="suppliers"),
    "Status": partial(field_frame, field="recovery_degrees"),
    "Stress": _scenarios,
    "Suppliers": suppliers.frame,
    "SupplyNetwork": _network,
    "TimedStatus": partial(field_frame, field="outlook"),
}
