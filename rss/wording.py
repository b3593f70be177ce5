"""Small helpers for sentences that hold figures and users' text."""

import re

# Control characters could move the cursor, bidirectional overrides could reorder a sentence, and
# a lone surrogate cannot be written at all.
UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """'1 supplier', '1,200 suppliers'."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def amount(value: float) -> str:
    """A cost or weight with no needless decimals: '1,500', '2.75', '0.004'."""
    return f"{value:,.2f}".rstrip("0").rstrip(".") if value >= 1 else f"{value:.3g}"


def labelled(key: str, name: str) -> str:
    """A name, with the id where that differs."""
    return name if name == key else f"{name} ({key})"
