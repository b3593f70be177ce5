"""Reasons for a plan, how many to help, and risks before an event. Names load on first use."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rss.analysis.criticality import critical
    from rss.analysis.reasons import explain
    from rss.analysis.recovery_curve import curve
    from rss.analysis.stress_test import stress

_HOMES = {
    "critical": "criticality",
    "curve": "recovery_curve",
    "explain": "reasons",
    "stress": "stress_test",
}
__all__ = ["critical", "curve", "explain", "stress"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
