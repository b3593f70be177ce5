"""One figure over many scenarios."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from rss.analysis.stress_results import (
    Spread,
)

__all__ = ["Spread", "loss_spreads", "spread_of"]
from rss.model.plan import Metrics

_TAIL = 0.05


def spread_of(scenarios: Sequence[Metrics], figure: str) -> Spread:
    values = np.array([getattr(metrics, figure) for metrics in scenarios])
    p95, median, p5 = np.quantile(values, [1 - _TAIL, 0.5, _TAIL], method="inverted_cdf").tolist()
    worst_first = np.sort(values)[:: -1 if figure.startswith("lost_") else 1]
    tail = float(worst_first[: math.ceil(len(values) * _TAIL)].mean())
    best, worst = worst_first[[-1, 0]].tolist()
    return Spread(float(values.mean()), float(values.std()), best, p95, median, p5, tail, worst)


def loss_spreads(scenarios: Sequence[Any]) -> dict[str, Any]:
    """`lost_days` and `lost_value` of TimedMetrics; the second is None where there is no money."""
    value = None if scenarios[0].lost_value is None else spread_of(scenarios, "lost_value")
    return {"lost_days": spread_of(scenarios, "lost_days"), "lost_value": value}
