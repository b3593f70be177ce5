"""TEMPORARY: use rss.io.cells.statuses."""

from rss.io.cells.statuses import *  # noqa: F403  # TEMPORARY
