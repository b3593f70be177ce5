"""From the texts in the page's fields, such as "Budget", to the limits of a question and back."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import replace
from typing import Literal, cast

from rss.errors import UsageError
from rss.messages import page as messages
from rss.model.question import Question

# The numbers of a question that have a field on the page, by their names in `rss.solve`.
NumberName = Literal["k", "budget", "teams", "help_days", "horizon"]
FieldTexts = Mapping[NumberName, str]

USUAL_HORIZON = 60  # days
RIVAL_OF: dict[NumberName, NumberName] = {"k": "budget", "budget": "k"}  # a plan takes only one

_FACTORS = {"": 1, "k": 1e3, "m": 1e6, "million": 1e6, "bn": 1e9, "billion": 1e9}
_NUMBER_AND_WORD = re.compile(r"(?P<number>-?[\d.,]*\d\.?)(?P<word>[a-z]*)")
_THOUSANDS_WITH_COMMAS = re.compile(r"-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_THOUSANDS_WITH_POINTS = re.compile(r"-?[1-9]\d{0,2}(\.\d{3})+(,\d*)?")


def texts_of(question: Question) -> FieldTexts:
    """Return what each field shows for a question."""
    limits = question.limits
    numbers: dict[NumberName, float | None] = {
        "k": limits.k,
        "budget": limits.budget,
        "teams": limits.teams,
        "help_days": limits.help_days,
        "horizon": question.objective.horizon,
    }
    return {name: "" if number is None else text_of(number) for name, number in numbers.items()}


def text_of(number: float) -> str:
    """Write a number so that `number_in` reads it back. 1.125 gets a 0, lest it be 1,125."""
    text = f"{number:,.15g}" if 1e-4 <= number < 1e15 else f"{number:f}".rstrip("0").rstrip(".")
    return f"{text}0" if _THOUSANDS_WITH_POINTS.fullmatch(text) else text


def with_text(texts: FieldTexts, name: NumberName, text: str) -> FieldTexts:
    """Return the fields after one is typed in. Teams bring days, and a limit empties its rival."""
    changed = {**texts, name: text}
    if text.strip() and name in RIVAL_OF:
        changed[RIVAL_OF[name]] = ""
    if text.strip() and name == "teams" and not texts["horizon"].strip():
        changed["horizon"] = str(USUAL_HORIZON)
    return changed


def question_with(question: Question, texts: FieldTexts) -> Question:
    """Return the question with the numbers of the fields. Raises UsageError if one cannot be."""
    numbers = {name: number_in(name, text) for name, text in texts.items()}
    horizon = numbers["horizon"]
    if horizon is None and numbers["teams"] is not None:
        raise UsageError(messages.page_teams_need_days())
    limits = replace(
        question.limits,
        k=_as_count(numbers["k"]),
        budget=numbers["budget"],
        teams=_as_count(numbers["teams"]),
        help_days=None if horizon is None else numbers["help_days"],  # its field is then hidden
    )
    if horizon is None:  # these came with a stored schedule, and have no field
        question = replace(question, net=False, spread=None)
    return replace(question, objective=replace(question.objective, horizon=horizon), limits=limits)


def number_in(name: str, typed: str) -> float | None:
    """Read a field such as "750,000", "750k" or "1,5 m". Return None for an empty one.

    Raises:
        UsageError: It is no number, or it may be two, as "750.000" may.
    """
    text = re.sub(r"[\s'’_]", "", unicodedata.normalize("NFKC", typed)).lower()
    if not text:
        return None
    parts = _NUMBER_AND_WORD.fullmatch(text)
    if parts is None or parts["word"] not in _FACTORS:
        raise UsageError(messages.page_field_is_no_number(name, typed))
    number = parts["number"]
    if _THOUSANDS_WITH_COMMAS.fullmatch(number):
        number = number.replace(",", "")
    elif _THOUSANDS_WITH_POINTS.fullmatch(number):
        if number.count(".") == 1 and "," not in number:
            small, large = text_of(float(number)), number.replace(".", ",")
            raise UsageError(messages.page_number_has_two_readings(name, small, large))
        number = number.replace(".", "")
    try:
        return round(float(number.replace(",", ".")) * _FACTORS[parts["word"]], 9)
    except ValueError:
        raise UsageError(messages.page_field_is_no_number(name, typed)) from None


def _as_count(value: float | None) -> int | None:
    """Turn a field's 3.0 into 3. A value that is not whole stays, for `Limits` to refuse."""
    if value is not None and value.is_integer():
        return int(value)
    return cast("int | None", value)
