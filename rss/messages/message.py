"""A message is a code with facts. It is put into words last, for whoever reads it.

The catalogue declares each message as a function of its audience and its facts:

    @message
    def needs_a_horizon(to: Audience, option: str) -> str:
        return f"{to.option(option)} plans in days, so it needs a horizon."

The rest of rss calls `needs_a_horizon("teams")`, and gets a `Message`. Code that must tell one
message from another looks at its `code` and `facts`, and never at its words.
"""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Concatenate, ParamSpec

from rss.messages.audiences import Audience, current_audience

Facts = ParamSpec("Facts")

# The function that words each message, by its code.
_CATALOGUE: dict[str, Callable[..., str]] = {}


class Message(str):
    """Something to tell a user.

    It is also a text, in the words of the audience that it was made for, because notes and
    warnings are strings in the public API and in the JSON.

    Attributes:
        code: The name of the catalogue's function, such as "needs_a_horizon".
        facts: That function's arguments, by name.
    """

    code: str
    facts: Mapping[str, object]

    def __new__(cls, code: str, facts: Mapping[str, object]) -> Message:
        """Word the message for the current audience."""
        words = _CATALOGUE[code](current_audience(), **facts)
        self = super().__new__(cls, words)
        self.code = code
        self.facts = facts
        return self

    def __reduce__(self) -> tuple[Callable[..., Message], tuple[object, ...]]:
        """Let a copy, or one that comes from another process, keep its words, code and facts."""
        return already_worded, (str(self), self.code, self.facts)


def already_worded(words: str, code: str, facts: Mapping[str, object]) -> Message:
    """Make a message that reads as the given words, whoever the current audience is."""
    made = str.__new__(Message, words)
    made.code = code
    made.facts = facts
    return made


def message(wording: Callable[Concatenate[Audience, Facts], str]) -> Callable[Facts, Message]:
    """Enter a function in the catalogue, and turn it into one that makes a `Message` of facts."""
    code = wording.__name__
    if code in _CATALOGUE:
        raise ValueError(f"The catalogue has two messages called {code}.")
    _CATALOGUE[code] = wording
    fact_names = list(inspect.signature(wording).parameters)[1:]

    @functools.wraps(wording)
    def make(*by_position: Facts.args, **by_name: Facts.kwargs) -> Message:
        """Name the facts, and make the message."""
        facts = dict(zip(fact_names, by_position, strict=False))
        return Message(code, facts | by_name)

    return make


def worded(text: str, to: Audience) -> str:
    """Put a message into an audience's words. Any other text is returned as it is."""
    if isinstance(text, Message) and text.code in _CATALOGUE:
        return _CATALOGUE[text.code](to, **text.facts)
    return text


def is_message(text: object, kind: Callable[..., Message]) -> bool:
    """Tell whether a text was made by one function of the catalogue."""
    return isinstance(text, Message) and text.code == kind.__name__
