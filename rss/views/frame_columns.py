"""The tables that `to_frame` gives, each with its columns and their types.

These are released, and are the same for an empty result. So they are stated here, and do not follow
the fields that a class of rows happens to have.
"""

from functools import partial

import polars as pl

FrameSchema = dict[str, pl.DataType]


def _schema(data_type: pl.DataType, *columns: str) -> FrameSchema:
    """Declare columns of one type. Schemas are joined with `|`, which keeps their order."""
    return dict.fromkeys(columns, data_type)


texts = partial(_schema, pl.String())
text_lists = partial(_schema, pl.List(pl.String))
counts = partial(_schema, pl.Int64())
numbers = partial(_schema, pl.Float64())
flags = partial(_schema, pl.Boolean())

FIRM = texts("id", "name")
PRODUCT = texts("manufacturer", "manufacturer_name", "product")
_PICK = FIRM | counts("rank") | numbers("gain", "cost")
_VISIT = _PICK | counts("team") | numbers("start", "finish", "saved_days", "saved_value")
_STOP = FIRM | numbers("stops_on", "lost_days", "lost_value") | texts("product", "longest_product")
_SHORTAGE = (
    texts("part")
    | text_lists("suppliers", "supplier_names")
    | numbers("runs_out_on", "units_short")
    | texts("unit")
    | counts("manufacturers", "sales")
    | text_lists("stops")
    | numbers("lost_value", "lost_units")
)
_LOSS_GROUP = texts("name") | counts("items") | numbers("short_on", "lost_value", "lost_units")
_RATIONED = (
    numbers("from_day", "to_day")
    | texts("action", "item", "kind")
    | numbers("units", "days")
    | counts("items")
    | text_lists("parts")
)
_MISSING = texts("column") | counts("count", "of") | texts("stand_in")
_CHAIN = FIRM | counts("depth")
_PRODUCT_GAIN = PRODUCT | numbers("gain", "saved_value")
_NEW_SOURCE = (
    _PRODUCT_GAIN
    | texts("supplier", "supplier_name")
    | counts("rank")
    | numbers("saved_days")
    | texts("reason")
    | text_lists("shares")
)
_EXPOSURE = (
    FIRM
    | numbers("loss")
    | counts("products", "manufacturers")
    | numbers("knock_on_loss")
    | counts("knock_on_products", "knock_on_manufacturers")
)
_EXPOSURE_IN_DAYS = numbers("lost_value", "lost_days", "survive_days", "recovery_days")
_POINT = (
    counts("k")
    | numbers("budget", "cost", "availability", "filling", "objective", "upper_bound")
    | flags("optimal")
    | counts("unfilled_manufacturers", "knock_on_manufacturers")
    | text_lists("suppliers")
)
_SUPPLIER = (
    FIRM
    | flags("disrupted")
    | counts("products")
    | numbers("latitude", "longitude")
    | texts("placed_by", "why_unplaced")
    | numbers("km", "intensity")
)
_SHARED_SOURCE = texts("manufacturer", "product", "shared", "value") | text_lists("suppliers")
_DOUBT = texts("kind", "message", "seen", "where", "assumed", "fix") | counts("affected")
LOG_ENTRY = (
    texts("time", "kind", "summary")
    | counts("disrupted", "orphaned_products", "unfilled_manufacturers")
    | numbers("availability", "filling", "objective", "lost_value")
    | text_lists("suppliers")
    | texts("plan", "command")
)
STORED_PLAN = (
    texts("id", "created")
    | counts("k")
    | numbers("budget", "theta")
    | flags("cascade")
    | texts("method")
    | flags("optimal")
    | counts("teams", "picks")
    | numbers("cost", "objective", "horizon", "lost_days", "lost_value")
    | flags("current", "stale")
)

_STATUS_TABLES = {
    "recovery_degrees": FIRM | counts("degree"),
    "unfilled": FIRM | counts("orphaned"),
}
_TIMED_STATUS_TABLES = _STATUS_TABLES | {
    "outlook": _STOP,
    "missing": _MISSING,
    "shortages": _SHORTAGE,
    "calls": FIRM | numbers("at_stake") | texts("why"),
    "losses": _LOSS_GROUP,
    "rationing": _RATIONED,
}
_CRITICALITY_TABLES = {
    "suppliers": _EXPOSURE,
    "single_sourced": texts("manufacturer", "product", "supplier"),
    "groups": _EXPOSURE | counts("suppliers"),
    "shared_sources": _SHARED_SOURCE,
}
_TIMED_CRITICALITY_TABLES = _CRITICALITY_TABLES | {
    "suppliers": _CRITICALITY_TABLES["suppliers"] | _EXPOSURE_IN_DAYS,
    "groups": _CRITICALITY_TABLES["groups"] | _EXPOSURE_IN_DAYS,
    "missing": _MISSING,
}
_CURVE_TABLES = {"points": _POINT, "chains": _CHAIN}
_STRESS_TABLES = {"manufacturers": FIRM | numbers("share", "knock_on_share")}

# By the name of a result's class: the fields that hold rows, and the columns of each.
NAMED_TABLES: dict[str, dict[str, FrameSchema]] = {
    "Alternatives": {"products": PRODUCT | flags("orphaned")},
    "Criticality": _CRITICALITY_TABLES,
    "Curve": _CURVE_TABLES,
    "GuessedMapping": {"guesses": counts("line") | texts("guess")},
    "Hardening": {"sources": _NEW_SOURCE, "independent": _PRODUCT_GAIN, "missing": _MISSING},
    "Matches": {"matches": texts("name", "id", "doubt")},
    "Parents": {"suppliers": FIRM | texts("parent")},
    "Plan": {"suppliers": _PICK},
    "Reading": {"doubts": _DOUBT},
    "Reasons": {
        "suppliers": FIRM | counts("restored_products"),
        "still_orphaned": FIRM | text_lists("products", "knock_on"),
        "nearest": FIRM | numbers("cost"),
        "chains": _CHAIN,
    },
    "Schedule": {"suppliers": _VISIT, "missing": _MISSING},
    "ScheduleReasons": {
        "suppliers": FIRM | numbers("recovery_days", "days_without", "value_without"),
        "outlook_before": _STOP,
        "outlook": _STOP,
        "timeline": numbers("day", "days_before", "days_after", "value_before", "value_after"),
    },
    "Status": _STATUS_TABLES,
    "Stress": _STRESS_TABLES,
    "Suppliers": {"suppliers": _SUPPLIER},
    "TimedCriticality": _TIMED_CRITICALITY_TABLES,
    "TimedCurve": _CURVE_TABLES | {"missing": _MISSING},
    "TimedStatus": _TIMED_STATUS_TABLES,
    "TimedStress": _STRESS_TABLES | {"missing": _MISSING},
}

_STOP_IN_UNITS = numbers("customers_short_on", "lost_units")
_EXPOSURE_IN_UNITS = numbers("lost_units")
_GAIN_IN_UNITS = numbers("saved_units") | counts("used_in")

# The columns that those tables gain on a network with units. Other networks keep theirs as it is.
UNIT_COLUMNS: dict[str, dict[str, FrameSchema]] = {
    "Alternatives": {"products": counts("used_in")},
    "Criticality": {"suppliers": flags("own")},
    "Hardening": {"sources": _GAIN_IN_UNITS, "independent": _GAIN_IN_UNITS},
    "Schedule": {"suppliers": numbers("saved_units")},
    "ScheduleReasons": {
        "suppliers": numbers("units_without"),
        "outlook_before": _STOP_IN_UNITS,
        "outlook": _STOP_IN_UNITS,
        "timeline": numbers("units_before", "units_after"),
    },
    "Status": {"unfilled": flags("own")},
    "Suppliers": {"suppliers": flags("own")},
    "TimedCriticality": {
        "suppliers": flags("own") | _EXPOSURE_IN_UNITS,
        "groups": _EXPOSURE_IN_UNITS,
    },
    "TimedCurve": {"points": numbers("lost_value", "saved_value", "lost_units", "saved_units")},
    "TimedStatus": {"outlook": _STOP_IN_UNITS, "unfilled": flags("own")},
}
