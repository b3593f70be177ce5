"""A column such as "Item" may count the lines of an order or an assembly, and name no part.

Read as the product, it would let the suppliers of every "line 10" back each other up.
"""

import re
from collections import defaultdict
from itertools import pairwise

from rss.io.detect.headers import subject

_LINE_WORDS = frozenset(("item", "line", "pos", "position"))
_WHOLE = re.compile(r"[0-9]{1,6}(?:\.0)?")
_LEAST_IN_STEP = 0.8  # the share of the numbers that must follow from the one above


def is_line_header(header: str) -> bool:
    """Tell whether a header such as "Item no." or "Pos" may stand over line numbers."""
    words = subject(header)
    return bool(words) and _LINE_WORDS.issuperset(words)


def counts_lines(cells: list[str], *, from_anywhere: bool = False) -> bool:
    """Tell whether the cells run 1, 2, 3 or 10, 20, 30, starting again any number of times.

    Args:
        cells: The column's first cells.
        from_anywhere: Accept small numbers in any order, since a list of orders that was sorted
            or filtered has lost the sequence. Numbers in tens are always accepted so.
    """
    filled = [cell for cell in cells if cell]
    if not filled or not all(_WHOLE.fullmatch(cell) for cell in filled):
        return False
    numbers = [int(float(cell)) for cell in filled]
    step = 10 if all(number % 10 == 0 for number in numbers) else 1
    if from_anywhere or step == 10:
        starts_low = min(numbers) <= 2 * step
        stays_low = max(numbers) <= step * (5 + 2 * len(numbers))
        return starts_low and stays_low
    in_step = sum(number in (above, above + 1, 1) for above, number in pairwise(numbers))
    return min(numbers) <= 1 and in_step >= _LEAST_IN_STEP * (len(numbers) - 1)


def stands_for_several(numbers: list[str], texts: list[str]) -> bool:
    """Tell whether the numbers that recur mostly stand beside different texts."""
    texts_by_number = defaultdict(list)
    for number, text in zip(numbers, texts, strict=True):
        if number and text:
            texts_by_number[number].append(text.casefold())
    recurring = [beside for beside in texts_by_number.values() if len(beside) > 1]
    ambiguous = [beside for beside in recurring if len(set(beside)) > 1]
    return 2 * len(ambiguous) > len(recurring)


def serve_as_ids(numbers: list[str], texts: list[str]) -> bool:
    """Tell whether each number means one part, and no part has two numbers where numbers recur.

    Where none recurs, two parts may well have one description.
    """
    if stands_for_several(numbers, texts):
        return False
    pairs = {(number, text.casefold()) for number, text in zip(numbers, texts, strict=True)}
    pairs = {pair for pair in pairs if all(pair)}
    filled = [number for number in numbers if number]
    is_sorted = filled == sorted(filled, key=lambda number: (len(number), number))
    numbers_recur = len(set(filled)) < len(filled) and not is_sorted
    return not numbers_recur or len({text for _, text in pairs}) == len(pairs)


def starts_again(cells: list[str]) -> bool:
    """Tell whether line numbers recur, other than as the sorted ids 1, 1, 2, 2 would."""
    numbers = [float(cell) for cell in cells if cell]
    if len(set(numbers)) == len(numbers):
        return False
    in_tens = all(number % 10 == 0 for number in numbers)
    return in_tens or numbers != sorted(numbers)
