"""Recovery supplier selection: which disrupted suppliers to help first.

The names in `__all__` are the whole public API. They load on first use, so `rss --help` is fast.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rss.analysis import critical, curve, explain, stress
    from rss.analysis.status import status
    from rss.errors import RssError
    from rss.graph.graph import Graph, connect
    from rss.graph.local.server import LocalServer
    from rss.graph.queries import browser_style, ready_queries
    from rss.io import read
    from rss.io.exporting import export
    from rss.io.loader_file import shipped_loaders
    from rss.io.name_lists import read_names
    from rss.model.network import SupplyNetwork
    from rss.model.plan import Plan
    from rss.model.synthetic import generate
    from rss.paper.experiments import Experiment, experiment
    from rss.report import write_report
    from rss.solver import solve

_HOMES = {
    "Experiment": "rss.paper.experiments",
    "Graph": "rss.graph.graph",
    "LocalServer": "rss.graph.local.server",
    "Plan": "rss.model.plan",
    "RssError": "rss.errors",
    "SupplyNetwork": "rss.model.network",
    "browser_style": "rss.graph.queries",
    "connect": "rss.graph.graph",
    "critical": "rss.analysis",
    "curve": "rss.analysis",
    "experiment": "rss.paper.experiments",
    "explain": "rss.analysis",
    "export": "rss.io.exporting",
    "generate": "rss.model.synthetic",
    "read": "rss.io",
    "ready_queries": "rss.graph.queries",
    "read_names": "rss.io.name_lists",
    "shipped_loaders": "rss.io.loader_file",
    "solve": "rss.solver",
    "status": "rss.analysis.status",
    "stress": "rss.analysis",
    "write_report": "rss.report",
}
__all__ = [
    "Experiment",
    "Graph",
    "LocalServer",
    "Plan",
    "RssError",
    "SupplyNetwork",
    "browser_style",
    "connect",
    "critical",
    "curve",
    "experiment",
    "explain",
    "export",
    "generate",
    "read",
    "read_names",
    "ready_queries",
    "shipped_loaders",
    "solve",
    "status",
    "stress",
    "write_report",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'rss' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
