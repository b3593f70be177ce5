"""Recovery supplier selection: which disrupted suppliers to help first.

The names in `__all__` are the whole public API. They load on first use, so `rss --help` is fast.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rss.errors import RssError
    from rss.graph.graph import Graph, connect
    from rss.loading import read
    from rss.network import SupplyNetwork
    from rss.plan import Plan
    from rss.solver import solve
    from rss.synthetic import generate

_HOMES = {
    "Graph": "rss.graph.graph",
    "Plan": "rss.plan",
    "RssError": "rss.errors",
    "SupplyNetwork": "rss.network",
    "connect": "rss.graph.graph",
    "generate": "rss.synthetic",
    "read": "rss.loading",
    "solve": "rss.solver",
}
__all__ = ["Graph", "Plan", "RssError", "SupplyNetwork", "connect", "generate", "read", "solve"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'rss' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
