"""TEMPORARY: use rss.analysis.stress_results."""

from rss.analysis.stress_results import Spread

__all__ = ["Spread"]
