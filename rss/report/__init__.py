"""A plan as one self-contained HTML page."""

from rss.report.page import write_report

__all__ = ["write_report"]
