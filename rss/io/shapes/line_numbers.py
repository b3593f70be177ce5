"""A column such as "Item" may count the lines of an order or an assembly, and name no part."""

import re
from collections import defaultdict
from itertools import pairwise

from rss.io.detect.headers import subject

_LINE_WORDS = frozenset(("item", "line", "pos", "position"))
_WHOLE = re.compile(r"[0-9]{1,6}(?:\.0)?")


def is_line_header(header: str) -> bool:
    found = subject(header)
    return bool(found) and _LINE_WORDS.issuperset(found)


def counts_lines(cells: list[str], *, from_anywhere: bool = False) -> bool:
    """Whether the cells run 1, 2, 3 or 10, 20, 30, starting again any number of times."""
    filled = list(filter(None, cells))
    if not filled or not all(map(_WHOLE.fullmatch, filled)):
        return False
    numbers = [int(float(cell)) for cell in filled]
    step = 10 if all(number % 10 == 0 for number in numbers) else 1
    if from_anywhere or step == 10:  # a sorted or filtered list of orders has lost the sequence
        return min(numbers) <= 2 * step and max(numbers) <= step * (5 + 2 * len(numbers))
    in_step = sum(after in (before, before + 1, 1) for before, after in pairwise(numbers))
    return min(numbers) <= 1 and in_step >= 0.8 * (len(numbers) - 1)


def stands_for_several(numbers: list[str], texts: list[str]) -> bool:
    """Whether the numbers that recur mostly stand beside different texts."""
    beside = defaultdict(list)
    for number, text in zip(numbers, texts, strict=True):
        if number and text:
            beside[number].append(text.casefold())
    recurring = [found for found in beside.values() if len(found) > 1]
    return sum(len(set(found)) > 1 for found in recurring) * 2 > len(recurring)


def starts_again(cells: list[str]) -> bool:
    numbers = [float(cell) for cell in cells if cell]
    in_tens = all(number % 10 == 0 for number in numbers)
    return len(set(numbers)) < len(numbers) and (in_tens or numbers != sorted(numbers))
