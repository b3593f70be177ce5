"""Conditions on suppliers' attributes: `country=JP`, `tier!=1`, `spend>=1000`."""

import math
import operator
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from rss.arguments import argument
from rss.errors import InputError, UsageError
from rss.model.disruptions import attribute, attribute_names
from rss.model.names import did_you_mean, fold
from rss.model.network import Flags, Numbers, SupplyNetwork
from rss.places.countries import country_code, country_key, is_country_attribute

Where = Mapping[str, Any] | str | Iterable[str]

_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_CONDITION = re.compile(r"(.*?)(<=|>=|!=|=|<|>)(.*)", re.S)
_DECIMAL_POINT = re.compile(r"[-+]?(\d{1,3}(,\d{3})+|\d*)(\.\d+)?(e[-+]?\d+)?")
_DECIMAL_COMMA = re.compile(r"[-+]?(\d{1,3}(\.\d{3})+|\d+)(,\d+)?")


@dataclass(frozen=True)
class Condition:
    key: str
    sign: str
    values: tuple[Any, ...]  # under "=", any of them will do

    def __str__(self) -> str:
        return f"{self.key} {self.sign} {' or '.join(str(v) or 'none' for v in self.values)}"


@dataclass(frozen=True)
class Verdict:
    """Of one condition, on each supplier."""

    met: Flags
    unknown: Flags  # it has no country, or no number, so it might meet the condition
    unseen: list[str]  # a sentence for each wanted value that no supplier has


def checked_where(where: Where | None) -> Mapping[str, Any] | list[str]:
    """What can be checked with no network at hand."""
    if isinstance(where, Mapping):
        return dict(where)
    texts = list(where) if isinstance(where, Iterable) and not isinstance(where, str) else [where]
    for text in texts if where is not None else ():
        found = _CONDITION.fullmatch(text) if isinstance(text, str) else None
        if not (found and (found[1].strip() or "=" in text[1:])):  # type: ignore[index]
            raise UsageError(
                f"{argument('where')} needs KEY=VALUE, such as country=JP, or a comparison, such "
                f"as 'spend>=1000'; not {text!r}."
            )
    return [text for text in texts if isinstance(text, str)]


def conditions_in(where: Mapping[str, Any] | list[str], network: SupplyNetwork) -> list[Condition]:
    """A mapping's values are always plain values. So is all that follows `KEY=` in a text."""
    if isinstance(where, Mapping):
        return [
            Condition(key, "=", tuple(value) if isinstance(value, list | tuple | set) else (value,))
            for key, value in where.items()
        ]
    known = set(map(fold, attribute_names(network)))
    equal: dict[str, list[str]] = {}
    others = []
    for text in where:
        key, sign, value = text.partition("=")
        if not (sign and fold(key) in known) and (found := _CONDITION.fullmatch(text)):
            key, sign, value = found.groups()
        if sign == "=":
            equal.setdefault(key.strip(), []).append(value)
        else:
            others.append(Condition(key.strip(), sign, (value.strip(),)))
    return [Condition(key, "=", tuple(values)) for key, values in equal.items()] + others


def judge(network: SupplyNetwork, condition: Condition, find_unset: bool) -> Verdict:
    """With `find_unset`, `KEY=` with no value stands for those whose value is not known."""
    # True and 1 are equal as keys, but not as texts.
    codes: dict[tuple[type, Any], int] = {}
    values = attribute(network, condition.key)
    at = np.array([codes.setdefault((type(v), v), len(codes)) for v in _hashable(values)], np.int64)
    distinct = [value for _, value in codes]
    if condition.sign in _COMPARISONS:
        verdict = _compare(distinct, condition)
    else:
        verdict = _equate(distinct, condition, find_unset)
    return Verdict(verdict.met[at], verdict.unknown[at], verdict.unseen)


def _hashable(values: Sequence[Any]) -> Sequence[Any]:
    if all(kind.__hash__ is not None for kind in set(map(type, values))):
        return values
    return [value if type(value).__hash__ is not None else str(value) for value in values]


def _equate(values: list[Any], condition: Condition, find_unset: bool) -> Verdict:
    of_countries = is_country_attribute(condition.key)
    key = country_key if of_countries else fold
    spellings = [_spellings(value, key) for value in values]
    unset = unknown = np.array([not any(each) for each in spellings], bool)
    if of_countries and all(country_code(str(v)) for v in condition.values if key(str(v))):
        # A misspelt country, or two in one cell, may well be the wanted one.
        unknown = np.array([country_code(str(value or "")) is None for value in values], bool)
    met, unseen = np.zeros(len(values), bool), []
    for wanted in map(str, condition.values):
        wanted_key = key(wanted)
        found = np.array([wanted_key in each for each in spellings], bool)
        if find_unset and not wanted_key:
            found = unknown
        elif not found.any():
            hint = did_you_mean(wanted, {str(value) for value in values if value is not None})
            unseen.append(f"No supplier has {condition.key} = {wanted!r}{hint}.")
        met |= found
    unknown = unknown & (of_countries or condition.sign == "!=")
    if condition.sign == "!=":
        met = ~met & ~unset
    return Verdict(met, unknown & ~met, unseen)


def _spellings(value: Any, key: Callable[[str], str]) -> set[str]:
    if value is None:
        return set()
    if isinstance(value, float) and value.is_integer():
        return {str(value), str(int(value))}
    return {key(str(value))}


def _compare(values: list[Any], condition: Condition) -> Verdict:
    limit, numbers = _numbers(condition.values)[0], _numbers(values)
    if math.isnan(limit):
        raise UsageError(
            f"{argument('where')} compares numbers with {condition.sign}, and "
            f"{condition.values[0]!r} is none. Write one such as 1000, 0.25 or 25%."
        )
    if np.isnan(numbers).all():
        raise InputError(
            f"No supplier's {condition.key} is a number, so {condition.sign} cannot compare it. "
            f"Use {condition.key}=VALUE."
        )
    return Verdict(_COMPARISONS[condition.sign](numbers, limit), np.isnan(numbers), [])


def _numbers(values: Sequence[Any]) -> Numbers:
    """NaN for what is no number. "1,200" is 1200, unless other texts have decimal commas."""
    texts = {v: re.sub(r"[\s'’]", "", fold(v).replace("−", "-")) for v in values if type(v) is str}
    commas = any(
        _DECIMAL_COMMA.fullmatch(text)
        and (not _DECIMAL_POINT.fullmatch(text) or text.lstrip("+-").startswith("0,"))
        for text in (text.removesuffix("%") for text in texts.values())
    )

    def number(value: Any) -> float:
        if value not in texts:
            is_number = isinstance(value, Real) and not isinstance(value, bool)
            return float(value) if is_number else math.nan
        text = texts[value].removesuffix("%")
        if commas and _DECIMAL_COMMA.fullmatch(text) and not text.startswith("0."):
            text = text.replace(".", "").replace(",", ".")
        elif not (_DECIMAL_POINT.fullmatch(text) and re.match(r"[-+]?\.?\d", text)):
            return math.nan
        return float(text.replace(",", "")) / (100 if texts[value].endswith("%") else 1)

    return np.array([number(value) for value in values], np.float64)
