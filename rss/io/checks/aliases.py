"""TEMPORARY: use rss.io.join.aliases."""

from rss.io.join.aliases import followed as followed  # TEMPORARY
