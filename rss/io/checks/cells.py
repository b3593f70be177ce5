"""TEMPORARY: use rss.io.cells.text."""

from rss.io.cells.text import *  # noqa: F403  # TEMPORARY
