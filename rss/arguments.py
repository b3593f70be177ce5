"""Checks on a caller's arguments, and naming them as that caller writes them.

A Python caller reads `time_limit` and `no_header=True`; the command line, inside `as_flags`,
reads `--time-limit` and `--no-header`. So build a message when it is needed, not on import.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral, Real

from rss.errors import UsageError

_AS_FLAGS = ContextVar("as_flags", default=False)
_IRREGULAR_FLAGS = {"k": "-k", "n": "-n", "columns": "--column", "rates": "--rate"}


class Unstated(float):
    """A default that can be told from the same number given by the caller."""


DEFAULT_THETA = Unstated(0.5)


@contextmanager
def as_flags() -> Iterator[None]:
    """Messages that are built inside name flags."""
    token = _AS_FLAGS.set(True)
    try:
        yield
    finally:
        _AS_FLAGS.reset(token)


def either(cli: str, python: str) -> str:
    """The one of two wordings that suits the caller."""
    return cli if _AS_FLAGS.get() else python


def argument(name: str, value: object = None) -> str:
    """`--max-k 5` or `max_k=5`. With True, `--force` or `force=True`; with None, the name alone."""
    flag = _IRREGULAR_FLAGS.get(name) or "--" + name.replace("_", "-")
    if value is None:
        return either(flag, name)
    return either(flag if value is True else f"{flag} {value}", f"{name}={value!r}")


def checked_number(
    name: str, value: object, wanted: str = "", *, most: float = math.inf, positive: bool = False
) -> float:
    """A finite number from 0 (or above 0) to `most`. `wanted` says so in the error."""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        if math.isfinite(number) and 0 <= number <= most and (number or not positive):
            return number
    wanted = wanted or f"a finite number {'above 0' if positive else 'that is 0 or more'}"
    raise UsageError(f"{argument(name)} must be {wanted}, not {value!r}.")


def checked_whole(name: str, value: object, least: int = 0) -> int:
    """A whole number of `least` or more. 3.0 will do."""
    wanted = f"a whole number that is {least} or more"
    if isinstance(value, Integral) and not isinstance(value, bool):
        whole = int(value)
    else:
        number = checked_number(name, value, wanted)
        whole = int(number) if number.is_integer() else least - 1
    if whole < least:
        raise UsageError(f"{argument(name)} must be {wanted}, not {value!r}.")
    return whole
