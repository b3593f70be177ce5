"""TEMPORARY: use rss.analysis.sourcing.hardening.answer."""

from rss.analysis.sourcing.hardening.answer import Hardening, NewSource, ProductGain

__all__ = ["Hardening", "NewSource", "ProductGain"]
