"""TEMPORARY: use rss.analysis.find.firm_names."""

from rss.analysis.find.firm_names import Parents, suggest_parents

__all__ = ["Parents", "suggest_parents"]
