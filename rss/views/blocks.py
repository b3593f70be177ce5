"""The blocks that a view is made of, and the options that it is asked with.

All text in a block is plain text, and each renderer keeps it so: a user's name never becomes
markup. A text may be a `Message`. The block keeps it as it is, and the renderer puts it into the
words of its own audience with `worded`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from rss.messages import views as messages
from rss.messages.audiences import Audience, current_audience
from rss.views.tables import TypedTable

if TYPE_CHECKING:
    from rss.analysis.reasons.results import Reasons
    from rss.analysis.sourcing.leads import Alternatives
    from rss.model.network import SupplyNetwork

# A result, or a part of one, that was released as a dict. Its keys are those of `--json`.
JsonRecord = Mapping[str, Any]


@dataclass(frozen=True)
class Text:
    """A sentence, or a heading if it is `strong`. The `indent` counts levels, not spaces."""

    text: str
    strong: bool = False
    indent: int = 0


@dataclass(frozen=True)
class Caution:
    """A warning of something that may make the result wrong."""

    text: str


Block = Text | Caution | TypedTable
View = Iterator[Block]

# The empty line between two paragraphs.
GAP = Text("")


@dataclass(frozen=True)
class ViewOptions:
    """How much a view shows, to whom, and what a result does not know about itself.

    Attributes:
        name: The name of the network.
        top: How many rows of each list to show. Each view has its own default.
        in_full: Whether a plan lists all its picks, each with its reasons.
        line: The width of the screen, in characters.
        network: The network, for its weights and for names where a result holds only ids.
        reasons: For a plan, what `rss.explain` gave.
        leads: For a plan, what `rss.alternatives` gave.
        audience: The reader, who decides how an option or a command is named.
    """

    name: str | None = None
    top: int | None = None
    in_full: bool = False
    line: int = 120
    network: SupplyNetwork | None = None
    reasons: Reasons | None = None
    leads: Alternatives | None = None
    audience: Audience = field(default_factory=current_audience)

    @property
    def subject(self) -> str:
        """The network as a sentence names it: "network plant", or else "the network"."""
        return f"network {self.name}" if self.name else "the network"


def about_event(event: str | None) -> list[Text]:
    """Name the event that an answer is about, unless it is the unnamed one."""
    return [Text(f"Event: {event}")] if event else []


def texts(sentences: Iterable[str], indent: int = 0) -> list[Text]:
    """Make a block of each sentence."""
    return [Text(sentence, indent=indent) for sentence in sentences]


def cautions(warnings: Iterable[str]) -> list[Caution]:
    """Make a caution of each warning."""
    return [Caution(warning) for warning in warnings]


def more(hidden: int, flags: str = "--json", indent: int = 0) -> Iterator[Text]:
    """Say how many entries of a list are left out, if any are, and which flags show them."""
    if hidden > 0:
        yield Text(messages.more_rows_are_hidden(hidden, flags), indent=indent)
