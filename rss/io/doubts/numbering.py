"""TEMPORARY: use rss.io.join.numbering."""

from rss.io.join.numbering import *  # noqa: F403  # TEMPORARY
