"""Recovery supplier selection: which disrupted suppliers to help first.

The names in `__all__` are the whole public API. They load on first use, so `rss --help` is fast.
"""

import importlib
from typing import TYPE_CHECKING, Any

from rss.model import result as _result

if TYPE_CHECKING:
    from rss.analysis.criticality import Criticality, TimedCriticality, critical
    from rss.analysis.find.firm_names import Matches, Parents, match_names, suggest_parents
    from rss.analysis.find.listing import Suppliers, suppliers
    from rss.analysis.reasons.explaining import explain
    from rss.analysis.reasons.results import Reasons, ScheduleReasons
    from rss.analysis.recovery_curve import Curve, TimedCurve, curve
    from rss.analysis.sourcing.hardening.answer import Hardening, harden
    from rss.analysis.sourcing.leads import Alternatives, alternatives
    from rss.analysis.status import Status, TimedStatus, status
    from rss.analysis.stress_results import Stress, TimedStress
    from rss.analysis.stress_test import stress
    from rss.errors import RssError
    from rss.graph.credentials import Credentials
    from rss.graph.draft import Draft
    from rss.graph.graph import Graph, connect
    from rss.graph.guessing.file import GuessedMapping
    from rss.graph.local.server import LocalServer
    from rss.graph.queries import ready_queries
    from rss.graph.ready.browser import browser_style
    from rss.io.loader_file import shipped_loaders
    from rss.io.name_lists import read_names
    from rss.io.reading import read
    from rss.io.surveys import read_survey
    from rss.model.demo import demo_network
    from rss.model.network import SupplyNetwork
    from rss.model.plan import Plan, Schedule
    from rss.model.reading import Reading
    from rss.model.result import Changes, Events, Log, Networks, Plans, Rows
    from rss.model.survey import Survey
    from rss.model.synthetic import generate
    from rss.paper.experiments.experiment import experiment
    from rss.paper.experiments.result import Experiment
    from rss.report.exporting import export
    from rss.report.page import write_report
    from rss.report.survey import write_survey
    from rss.solver.answer import solve
    from rss.web.server import ui

# Each module, with the public names that it defines.
_HOMES = {
    "rss.analysis.criticality": ("Criticality", "TimedCriticality", "critical"),
    "rss.analysis.find.firm_names": ("Matches", "Parents", "match_names", "suggest_parents"),
    "rss.analysis.find.listing": ("Suppliers", "suppliers"),
    "rss.analysis.reasons.explaining": ("explain",),
    "rss.analysis.reasons.results": ("Reasons", "ScheduleReasons"),
    "rss.analysis.recovery_curve": ("Curve", "TimedCurve", "curve"),
    "rss.analysis.sourcing.hardening.answer": ("Hardening", "harden"),
    "rss.analysis.sourcing.leads": ("Alternatives", "alternatives"),
    "rss.analysis.status": ("Status", "TimedStatus", "status"),
    "rss.analysis.stress_results": ("Stress", "TimedStress"),
    "rss.analysis.stress_test": ("stress",),
    "rss.errors": ("RssError",),
    "rss.graph.credentials": ("Credentials",),
    "rss.graph.draft": ("Draft",),
    "rss.graph.graph": ("Graph", "connect"),
    "rss.graph.guessing.file": ("GuessedMapping",),
    "rss.graph.local.server": ("LocalServer",),
    "rss.graph.queries": ("ready_queries",),
    "rss.graph.ready.browser": ("browser_style",),
    "rss.io.reading": ("read",),
    "rss.io.loader_file": ("shipped_loaders",),
    "rss.io.name_lists": ("read_names",),
    "rss.io.surveys": ("read_survey",),
    "rss.model.survey": ("Survey",),
    "rss.model.demo": ("demo_network",),
    "rss.model.network": ("SupplyNetwork",),
    "rss.model.plan": ("Plan", "Schedule"),
    "rss.model.reading": ("Reading",),
    "rss.model.result": ("Changes", "Events", "Log", "Networks", "Plans", "Rows"),
    "rss.model.synthetic": ("generate",),
    "rss.paper.experiments.experiment": ("experiment",),
    "rss.paper.experiments.result": ("Experiment",),
    "rss.report.exporting": ("export",),
    "rss.report.page": ("write_report",),
    "rss.report.survey": ("write_survey",),
    "rss.solver.answer": ("solve",),
    "rss.web.server": ("ui",),
}
__all__ = [
    "Alternatives",
    "Changes",
    "Credentials",
    "Criticality",
    "Curve",
    "Draft",
    "Events",
    "Experiment",
    "Graph",
    "GuessedMapping",
    "Hardening",
    "LocalServer",
    "Log",
    "Matches",
    "Networks",
    "Parents",
    "Plan",
    "Plans",
    "Reading",
    "Reasons",
    "Rows",
    "RssError",
    "Schedule",
    "ScheduleReasons",
    "Status",
    "Stress",
    "Suppliers",
    "SupplyNetwork",
    "Survey",
    "TimedCriticality",
    "TimedCurve",
    "TimedStatus",
    "TimedStress",
    "alternatives",
    "browser_style",
    "connect",
    "critical",
    "curve",
    "demo_network",
    "experiment",
    "explain",
    "export",
    "generate",
    "harden",
    "match_names",
    "read",
    "read_names",
    "read_survey",
    "ready_queries",
    "shipped_loaders",
    "solve",
    "status",
    "stress",
    "suggest_parents",
    "suppliers",
    "ui",
    "write_report",
    "write_survey",
]  # fmt: skip


def _load_display() -> _result.ResultDisplay:
    """Load the views. That waits until a result is first shown."""
    from rss.views import display

    return display


_result.use_display(_load_display)


def __getattr__(name: str) -> Any:  # noqa: ANN401 (it gives functions and classes of all kinds)
    """Import a public name from its home. Python calls this for a name that the module lacks."""
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("recovery-supplier-selection")
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(module), name)
    raise AttributeError(f"module 'rss' has no attribute {name!r}")


def __dir__() -> list[str]:
    """List the public names, for completion at a prompt."""
    return [*__all__, "__version__"]
