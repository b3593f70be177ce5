"""Store a plan's notes so that each audience can have them in its own words.

A note is stored twice: as the text that it was made with, and as JSON with its code and facts.
Plans of earlier releases have only the text. This is the one place in rss that takes such a
finished sentence apart.
"""

import json
import re
from collections.abc import Sequence

import numpy as np

# The catalogue knows a code only once its module is imported.
import rss.messages.plan_notes  # noqa: F401
from rss.messages import stored_plans as messages
from rss.messages.message import Message, already_worded
from rss.model.columns import COLUMNS

# What a catalogue function raises for a code that it lacks, or for facts that do not fit it.
_UNFITTING = (LookupError, TypeError, ValueError, AttributeError, ArithmeticError)

# How the notes of earlier releases made a claim about other plans.
_CLAIM = re.compile("does better|raises the objective|lowers the loss|would save nothing")
_CAVEAT = "Under these conditions: "
# The analyst's terms and the flags in those notes.
_TERM_OR_FLAG = re.compile(
    rf"(?P<term>(?<= )(?:orphaned|{'|'.join(COLUMNS)})|the objective|K(?= is ))"
    r"|(?<![\w-])(?P<flag>-k\b|--[a-z][a-z-]*)"
)


def code_and_facts(note: str) -> str:
    """Return a note's code and facts as JSON, or "null" if it has none that JSON can hold."""
    if not isinstance(note, Message):
        return "null"
    try:
        return json.dumps({"code": note.code, "facts": dict(note.facts)}, default=_plain_number)
    except TypeError:
        return "null"


def _plain_number(value: object) -> object:
    """Turn one of NumPy's numbers into Python's, for JSON."""
    if isinstance(value, np.generic):
        return value.item()
    raise TypeError(type(value))


def read_notes(
    texts: Sequence[str], stored_facts: Sequence[str], has_conditions: bool
) -> tuple[str, ...]:
    """Return a stored plan's notes. Each reads as it was stored, and is a `Message` if it can be.

    Args:
        texts: The notes as they were made.
        stored_facts: What `code_and_facts` gave for each. An older plan has none.
        has_conditions: Whether the plan has included or excluded suppliers.
    """
    if len(stored_facts) == len(texts):
        return tuple(map(_from_facts, texts, stored_facts))
    if has_conditions:
        texts = [_with_caveat(text) for text in texts]
    return tuple(map(_from_sentence, texts))


def _from_facts(text: str, stored_facts: str) -> str:
    """Give a text its code and facts back. It stays plain if this release cannot word them."""
    try:
        stored = json.loads(stored_facts)
        note = Message(stored["code"], stored["facts"])
    except _UNFITTING:
        return text
    return already_worded(text, note.code, note.facts)


def _with_caveat(text: str) -> str:
    """Limit an old note's claim about other plans to those that meet the plan's conditions."""
    if not _CLAIM.search(text):
        return text
    return _CAVEAT + text.removeprefix(_CAVEAT).replace("does better", "adds anything")


def _from_sentence(text: str) -> str:
    """Find the terms and flags in an old note, which the report and the page put in other words."""
    own_words, _, _ = text.partition("'")  # users' names follow, in quotes
    pieces = []
    position = 0
    for found in _TERM_OR_FLAG.finditer(own_words):
        pieces.append(("text", text[position : found.start()]))
        if found["term"]:
            pieces.append(("term", found["term"]))
        else:
            pieces.append(("option", found["flag"].lstrip("-").replace("-", "_")))
        position = found.end()
    if not pieces:
        return text
    note = messages.note_of_an_older_plan([*pieces, ("text", text[position:])])
    return already_worded(text, note.code, note.facts)
