"""TEMPORARY: use rss.analysis.shared_sources."""

from rss.analysis.shared_sources import SharedSource, shared_sources

__all__ = ["SharedSource", "shared_sources"]
