"""TEMPORARY: use rss.analysis.find.firm_names."""

from rss.analysis.find.firm_names import Match, Matches, match_names

__all__ = ["Match", "Matches", "match_names"]
