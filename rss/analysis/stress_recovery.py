"""TEMPORARY: use rss.analysis.stress_results."""

from rss.analysis.stress_results import Recovery

__all__ = ["Recovery"]
