"""TEMPORARY: use rss.analysis.outlook."""

from rss.analysis.outlook import Stop

__all__ = ["Stop"]
