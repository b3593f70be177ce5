"""Each result's tables and sentences, written once.

A view turns a result into blocks. The terminal, the report and notebooks only render them. Views
find a result by the name of its class, so they import no analysis and `rss --help` stays light.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from rss.views import (
    alternatives,
    critical,
    curve,
    experiment,
    firms,
    harden,
    history,
    plan,
    reading,
    reasons,
    status,
    stored,
    stress,
    suppliers,
)
from rss.views.blocks import Options, View
from rss.views.notebook import as_html, as_text
from rss.views.timed import critical as timed_critical
from rss.views.timed import curve as timed_curve
from rss.views.timed import schedule
from rss.views.timed import status as timed_status
from rss.views.timed import stress as timed_stress

if TYPE_CHECKING:
    from polars import DataFrame

T = TypeVar("T")

_VIEWS: dict[str, Callable[[Any, Options], View]] = {
    "Alternatives": alternatives.view,
    "Changes": stored.changes_view,
    "Criticality": critical.view,
    "Curve": curve.view,
    "Disruption": suppliers.disruption_view,
    "Experiment": experiment.view,
    "Log": history.log_view,
    "Matches": firms.matches_view,
    "Hardening": harden.view,
    "Merge": history.merge_view,
    "Networks": stored.networks_view,
    "Parents": firms.parents_view,
    "Plan": plan.view,
    "Plans": stored.plans_view,
    "Reading": reading.view,
    "Reasons": reasons.view,
    "Rows": stored.rows_view,
    "Schedule": schedule.view,
    "ScheduleReasons": schedule.reasons_view,
    "Status": status.view,
    "Stress": stress.view,
    "Suppliers": suppliers.view,
    "SupplyNetwork": reading.network_view,
    "TimedCriticality": timed_critical.view,
    "TimedCurve": timed_curve.view,
    "TimedStatus": timed_status.view,
    "TimedStress": timed_stress.view,
}


def view_of(result: object, **options: Any) -> View:
    """The blocks that describe a result. `options` are the fields of `Options`."""
    return for_class(_VIEWS, result)(result, Options(**options))


def text_of(result: object) -> str:
    """For `repr`: at most a screen."""
    return as_text(list(view_of(result, line=100)))


def html_of(result: object) -> str:
    return as_html(list(view_of(result)))


def frame_of(result: object, table: str | None = None) -> DataFrame:
    """The main table, or the one in the field `table`: whole, and with figures as numbers."""
    from rss.views import frames

    if table is None:
        return for_class(frames.MAIN_TABLES, result)(result)
    return frames.field_frame(result, table)


def for_class(by_name: Mapping[str, T], result: object) -> T:
    for kind in type(result).__mro__:
        if kind.__name__ in by_name:
            return by_name[kind.__name__]
    raise TypeError(f"A {type(result).__name__} has no view.")
