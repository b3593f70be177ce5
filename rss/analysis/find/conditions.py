"""Read and test conditions on the suppliers' attributes: `country=JP`, `tier!=1`, `spend>=1000`.

A caller gives them as `where`. Their form is checked at once, by `checked_where`. They are split
into attribute, sign and value only when the network is at hand, since an attribute's own name may
hold a sign. `selector.py` combines them with the other ways to select suppliers.
"""

import math
import operator
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np

from rss.errors import InputError, UsageError
from rss.messages import supplier_search as messages
from rss.model.attributes import attribute, attribute_names
from rss.model.names import fold, near
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork
from rss.places.countries import country_code, country_key, is_country_attribute

Where = Mapping[str, object] | str | Iterable[str]
CheckedWhere = Mapping[str, object] | list[str]

_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_KEY_SIGN_VALUE = re.compile(r"(.*?)(<=|>=|!=|=|<|>)(.*)", re.S)
_WITH_DECIMAL_POINT = re.compile(r"[-+]?(\d{1,3}(,\d{3})+|\d*)(\.\d+)?(e[-+]?\d+)?")  # 1,200.5
_WITH_DECIMAL_COMMA = re.compile(r"[-+]?(\d{1,3}(\.\d{3})+|\d+)(,\d+)?")  # 1.200,5
_FIRST_DIGIT = re.compile(r"[-+]?\.?\d")
_GROUPING_MARKS = re.compile(r"[\s'’]")  # as in 1 200 and 1'200


@dataclass(frozen=True)
class Condition:
    """One condition on one attribute, such as `spend >= 1000`."""

    key: str  # the attribute, as the caller spelt it
    sign: str
    values: tuple[object, ...]  # under "=" there may be several, and any of them will do

    def __str__(self) -> str:
        """Put the condition into words, as in "country = JP or TW"."""
        values = " or ".join(str(value) or "none" for value in self.values)
        return f"{self.key} {self.sign} {values}"

    @property
    def is_by_name(self) -> bool:
        """Whether it names the suppliers that it wants, as `id=S1` does."""
        return self.sign == "=" and fold(self.key) in ("id", "name")


@dataclass(frozen=True)
class ConditionOutcome:
    """Who meets a condition, and of whom one cannot tell."""

    met: Flags
    unknown: Flags  # it has no country, or no number, so it might meet the condition
    not_found: list[str]  # a message for each wanted value that no supplier has


def checked_where(where: Where | None) -> CheckedWhere:
    """Check as much of `where` as needs no network, and return it as a dict or a list of texts."""
    if where is None:
        return []
    if isinstance(where, Mapping):
        return dict(where)
    if isinstance(where, str) or not isinstance(where, Iterable):
        where = [where]
    texts = list(where)
    for text in texts:
        if not (isinstance(text, str) and _has_key_and_sign(text)):
            raise UsageError(messages.where_is_no_condition(repr(text)))
    return texts


def _has_key_and_sign(text: str) -> bool:
    """Tell whether a text can be a condition. Its key may start with a sign, as in "<5kg=yes"."""
    parts = _KEY_SIGN_VALUE.fullmatch(text)
    if parts is None:
        return False
    return bool(parts[1].strip()) or "=" in text[1:]


def conditions_in(where: CheckedWhere, network: SupplyNetwork) -> list[Condition]:
    """Turn `where` into conditions. Several values for one key become one condition.

    A mapping's values are always plain values: {"size": ">50"} asks for the text ">50".
    """
    if isinstance(where, Mapping):
        return [Condition(key, "=", _as_tuple(value)) for key, value in where.items()]
    known_keys = {fold(name) for name in attribute_names(network)}
    wanted_values: dict[str, list[str]] = {}
    others = []
    for text in where:
        key, sign, value = _split_condition(text, known_keys)
        if sign == "=":
            wanted_values.setdefault(key.strip(), []).append(value)
        else:
            others.append(Condition(key.strip(), sign, (value.strip(),)))
    equalities = [Condition(key, "=", tuple(values)) for key, values in wanted_values.items()]
    return equalities + others


def _as_tuple(value: object) -> tuple[object, ...]:
    """Return the members of a collection, or else the one value."""
    if isinstance(value, list | tuple | set):
        return tuple(value)
    return (value,)


def _split_condition(text: str, known_keys: set[str]) -> tuple[str, str, str]:
    """Split a text into key, sign and value, at its first sign.

    But if all that stands before the first "=" names an attribute, the text is split there.
    """
    key, sign, value = text.partition("=")
    parts = _KEY_SIGN_VALUE.fullmatch(text)
    if parts is None or (sign and fold(key) in known_keys):
        return key, sign, value
    return parts[1], parts[2], parts[3]


def apply_condition(
    network: SupplyNetwork, condition: Condition, find_unset: bool
) -> ConditionOutcome:
    """Test a condition on every supplier.

    Args:
        network: It needs its suppliers only.
        condition: What to test.
        find_unset: Whether `KEY=` with no value finds the suppliers whose value is not known.
    """
    # Many suppliers share a value, so each value is tested only once.
    values, position = _distinct(attribute(network, condition.key))
    if condition.sign in _COMPARISONS:
        by_value = _test_comparison(values, condition)
    else:
        by_value = _test_equality(values, condition, find_unset)
    return ConditionOutcome(by_value.met[position], by_value.unknown[position], by_value.not_found)


def _distinct(values: Sequence[object]) -> tuple[list[object], Indices]:
    """Return the distinct values, and each value's position among them. A list counts as text."""
    unhashable = {kind for kind in set(map(type, values)) if kind.__hash__ is None}
    if unhashable:
        values = [str(value) if type(value) in unhashable else value for value in values]
    # The type is part of the key, because True and 1 are equal as keys but not as texts.
    numbers: dict[tuple[type, object], int] = {}
    positions = [numbers.setdefault((type(value), value), len(numbers)) for value in values]
    return [value for _, value in numbers], np.array(positions, np.int64)


def _test_equality(
    values: list[object], condition: Condition, find_unset: bool
) -> ConditionOutcome:
    """Test each value against a condition with "=" or "!=". A country is one in any spelling."""
    of_countries = is_country_attribute(condition.key)
    key_of = country_key if of_countries else fold
    wanted_texts = [str(value) for value in condition.values]
    spellings = [_spellings(value, key_of) for value in values]
    unset = np.array([not any(own) for own in spellings], bool)
    unknown = unset
    if of_countries and all(country_code(text) for text in wanted_texts if key_of(text)):
        # A misspelt country, or two in one cell, may well be the wanted one.
        unknown = np.array([country_code(str(value or "")) is None for value in values], bool)

    equal = np.zeros(len(values), bool)
    not_found: list[str] = []
    for wanted in wanted_texts:
        wanted_key = key_of(wanted)
        if find_unset and not wanted_key:
            equal |= unknown
            continue
        found = np.array([wanted_key in own for own in spellings], bool)
        equal |= found
        if not found.any():
            guesses = near(wanted, {str(value) for value in values if value is not None})
            not_found.append(messages.where_value_fits_no_supplier(condition.key, wanted, guesses))

    met = equal if condition.sign == "=" else ~equal & ~unset
    # Every firm is in some country. For any other attribute, no value is not the wanted one.
    might_meet = of_countries or condition.sign == "!="
    return ConditionOutcome(met, unknown & ~met & might_meet, not_found)


def _spellings(value: object, key_of: Callable[[str], str]) -> set[str]:
    """Return the keys by which a value is found. The number 7.0 is found as "7.0" and as "7"."""
    if value is None:
        return set()
    if isinstance(value, float) and value.is_integer():
        return {str(value), str(int(value))}
    return {key_of(str(value))}


def _test_comparison(values: list[object], condition: Condition) -> ConditionOutcome:
    """Test each value against a condition with "<", "<=", ">" or ">="."""
    limit = _as_numbers(condition.values)[0]
    if math.isnan(limit):
        given = str(condition.values[0])
        raise UsageError(messages.where_limit_is_no_number(condition.sign, given))
    numbers = _as_numbers(values)
    unknown = np.isnan(numbers)
    if unknown.all():
        raise InputError(messages.where_attribute_holds_no_number(condition.key, condition.sign))
    compare = _COMPARISONS[condition.sign]
    return ConditionOutcome(compare(numbers, limit), unknown, [])


def _as_numbers(values: Sequence[object]) -> Numbers:
    """Read one attribute's values as numbers, with NaN for what is none.

    "1,200" is 1200, unless another of the values, such as "0,5", shows that commas are decimal.
    """
    texts = {value: _tidied(value) for value in values if isinstance(value, str)}
    commas_are_decimal = any(_needs_decimal_comma(text) for text in texts.values())
    numbers = []
    for value in values:
        if isinstance(value, str):
            numbers.append(_parse_number(texts[value], commas_are_decimal))
        elif isinstance(value, Real) and not isinstance(value, bool):
            numbers.append(float(value))
        else:
            numbers.append(math.nan)
    return np.array(numbers, np.float64)


def _tidied(text: str) -> str:
    """Drop the spaces and apostrophes that group digits, and make a typeset minus a plain one."""
    return _GROUPING_MARKS.sub("", fold(text).replace("−", "-"))


def _needs_decimal_comma(text: str) -> bool:
    """Tell whether a text is a number only if commas are decimal, as "1,5" and "0,125" are."""
    digits = text.removesuffix("%")
    if not _WITH_DECIMAL_COMMA.fullmatch(digits):
        return False
    return not _WITH_DECIMAL_POINT.fullmatch(digits) or digits.lstrip("+-").startswith("0,")


def _parse_number(text: str, commas_are_decimal: bool) -> float:
    """Read a tidied text such as "1,200.5" or "25%". Return NaN if it is no number."""
    digits = text.removesuffix("%")
    if commas_are_decimal and _WITH_DECIMAL_COMMA.fullmatch(digits) and not digits.startswith("0."):
        number = float(digits.replace(".", "").replace(",", "."))
    elif _WITH_DECIMAL_POINT.fullmatch(digits) and _FIRST_DIGIT.match(digits):
        number = float(digits.replace(",", ""))
    else:
        return math.nan
    return number / 100 if text.endswith("%") else number
