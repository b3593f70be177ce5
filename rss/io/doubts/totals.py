"""TEMPORARY: use rss.io.cells.totals."""

from rss.io.cells.totals import has_totals as has_totals  # TEMPORARY
