"""Finds the view of a result, and shows it as text, as HTML or as a frame.

A result is known by the name of its class, or else of the nearest base class. So this module
imports no analysis and no NumPy, and a command loads only the analysis that it runs.

To give a new result a view, write a function of the result and the `ViewOptions` that yields
blocks, and enter it in `VIEWS`. Its main table for `to_frame` goes into `frames.MAIN_TABLES`.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from rss.views import (
    changes,
    critical,
    curve,
    experiment,
    loading,
    plan,
    reasons,
    sourcing,
    status,
    stored,
    stress,
    suppliers,
)
from rss.views.blocks import View, ViewOptions
from rss.views.notebook import as_html, as_text

if TYPE_CHECKING:
    from polars import DataFrame

Entry = TypeVar("Entry")

_PROMPT_WIDTH = 100  # characters

# Each view takes the class that it is listed under.
VIEWS: dict[str, Callable[[Any, ViewOptions], View]] = {
    "Alternatives": sourcing.alternatives_view,
    "Changes": stored.changes_view,
    "Criticality": critical.view,
    "Curve": curve.view,
    "Disruption": changes.disruption_view,
    "Events": changes.events_view,
    "Experiment": experiment.view,
    "GuessedMapping": stored.guesses_view,
    "Hardening": sourcing.hardening_view,
    "Log": changes.log_view,
    "Matches": suppliers.matches_view,
    "Merge": changes.merge_view,
    "Networks": stored.networks_view,
    "Parents": suppliers.parents_view,
    "Plan": plan.view,
    "Plans": stored.plans_view,
    "Reading": loading.reading_view,
    "Reasons": reasons.view,
    "Rows": stored.rows_view,
    "Status": status.view,
    "Stress": stress.view,
    "Suppliers": suppliers.suppliers_view,
    "SupplyNetwork": loading.network_view,
}


def view_of(result: object, options: ViewOptions | None = None) -> View:
    """Return the blocks that describe a result."""
    view = _entry_for(result, VIEWS)
    return view(result, options or ViewOptions())


def text_of(result: object) -> str:
    """Show a result as text of at most a screen, for its `repr`."""
    return as_text(list(view_of(result, ViewOptions(line=_PROMPT_WIDTH))))


def html_of(result: object) -> str:
    """Show a result as HTML, for a notebook."""
    return as_html(list(view_of(result)))


def frame_of(result: object, table: str | None = None) -> DataFrame:
    """Return a result's main table, or the one that is named, whole and with figures as numbers."""
    from rss.views import frames  # it loads Polars

    if table is None:
        return _entry_for(result, frames.MAIN_TABLES)(result)
    return frames.named_table(result, table)


def _entry_for(result: object, by_class_name: Mapping[str, Entry]) -> Entry:
    """Look a result up by the name of its class, or else of its nearest base class."""
    for kind in type(result).__mro__:
        if kind.__name__ in by_class_name:
            return by_class_name[kind.__name__]
    raise TypeError(f"A {type(result).__name__} has no view.")
