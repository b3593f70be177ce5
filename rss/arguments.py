"""Checks on the numbers that a caller passes to a public function."""

import math
import re
from numbers import Integral, Real

from rss.errors import UsageError
from rss.messages.arguments import argument_out_of_range

# A column and a value. In "Status=Active" the sign is dropped, and in "Valid to<today" it belongs
# to the value.
ROW_FILTER = re.compile(
    r"(?P<column>.+?)(?:=|(?=[<>] *(?:today|[0-9])))(?P<value>.*)", flags=re.DOTALL
)


class Unstated(float):
    """A default that can be told from the same number given by the caller."""


DEFAULT_THETA = Unstated(0.5)


def checked_number(
    name: str, value: object, wanted: str = "", *, most: float = math.inf, positive: bool = False
) -> float:
    """Return an argument as a float, or raise UsageError if it is no finite number of 0 or more.

    Args:
        name: The argument's name in Python.
        value: What the caller gave.
        wanted: The valid values in words, if the error should say more than usual.
        most: The greatest valid value.
        positive: Whether 0 is invalid too.
    """
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        is_large_enough = number > 0 if positive else number >= 0
        if is_large_enough and number <= most and math.isfinite(number):
            return number
    if not wanted:
        wanted = "a finite number above 0" if positive else "a finite number that is 0 or more"
    raise UsageError(argument_out_of_range(name, wanted, repr(value)))


def checked_whole(name: str, value: object, least: int = 0) -> int:
    """Return an argument as an int, or raise UsageError if it is not whole or is under `least`.

    A float such as 3.0 is whole.
    """
    wanted = f"a whole number that is {least} or more"
    if isinstance(value, Integral) and not isinstance(value, bool):
        number: float = int(value)
    else:
        number = checked_number(name, value, wanted)
    if number < least or number != int(number):
        raise UsageError(argument_out_of_range(name, wanted, repr(value)))
    return int(number)
