"""Something in the input that may have been misread, and what it does to the answer."""

from dataclasses import dataclass, field
from typing import Literal

from rss.model.result import Record

# What is wrong with the answer if the assumption is. The worst come first.
Effect = Literal[
    "whole_network",  # a column may have the wrong role
    "false_source",  # a supplier or a supply edge may not be real, or two suppliers may be one
    "disruption",  # a supplier may be disrupted, though it counts as operating
    "chain",  # a cascade may run where it should not, or stop where it should go on
    "hidden_source",  # a product may have more sources than it shows
    "values",  # costs, weights or times may be wrong
    "rows",  # rows were left out, or may not be data
    "none",
]


@dataclass(frozen=True)
class Doubt(Record):
    """One cause of doubt, however many files show it."""

    kind: str  # such as "placeholder"
    message: str  # the next four as one text, which is among the reading's warnings
    seen: str
    where: str  # files and lines; empty for names that may stand anywhere
    assumed: str
    fix: str  # the argument or the change that decides it
    effect: Effect
    affected: int  # products; for a disruption suppliers, for a chain firms, else rows
    # The names that it touches, the worst first, each with its own `affected`.
    names: dict[str, int] = field(default_factory=dict)
