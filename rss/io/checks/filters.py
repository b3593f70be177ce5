"""TEMPORARY: use rss.io.cells.dates."""

from rss.io.cells.dates import *  # noqa: F403  # TEMPORARY
