"""The templates in templates/, and how they write figures and names."""

import math
import re
from collections import Counter
from functools import partial
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from rss.analysis.reasons import Products
from rss.views import alternatives, decision, phrases
from rss.views.reasons import beyond_help
from rss.views.timed import schedule, words
from rss.wording import UNPRINTABLE, amount, counted

_ENDING = re.compile(r" \S{1,8}\Z|\S{1,4}\Z")
_ALWAYS_FITS = 20  # columns
_MOST_DECIMALS = 6


def render(template: str, content: dict[str, Any]) -> str:
    environment = Environment(
        loader=PackageLoader("rss.report"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: UNPRINTABLE.sub(" ", value) if type(value) is str else value,
    )
    # Enough for two digits of the largest gain; the same everywhere, so that columns compare.
    decimals = min(max(1, -1 - math.floor(math.log10(content.get("top_gain", 1)))), _MOST_DECIMALS)
    environment.globals |= {"phrases": phrases, "decision": decision, "beyond_help": beyond_help}
    environment.globals |= {"schedule": schedule, "words": words, "alternatives": alternatives}
    environment.filters |= {
        "amount": amount,
        "counted": counted,
        "shortened": phrases.shortened,
        "number": "{:,}".format,
        "percent": phrases.percent,
        "points": partial(_points, decimals),
        "head_and_tail": _head_and_tail,
        "parts": _commonest_parts,
    }
    return re.sub(r"\n\s+", "\n", environment.get_template(template).render(content).lstrip())


def _points(decimals: int, change: float) -> str:
    """A change of the objective in hundredths. A small one gets the digits that it needs."""
    for places in range(decimals if abs(change) < 0.01 else 1, _MOST_DECIMALS + 1):
        if float(text := f"{abs(change) * 100:.{places}f}"):
            return ("−" if change < 0 else "+") + text
    return "0"


def _head_and_tail(name: str) -> tuple[str, str]:
    """The part that a narrow place may cut, and the ending that tells long names apart."""
    ending = None if phrases.width(name) <= _ALWAYS_FITS else _ENDING.search(name)
    return (name[: ending.start()], ending[0]) if ending else (name, "")


def _commonest_parts(entries: list[Products]) -> list[str]:
    return [part for part, _ in Counter(p for e in entries for p in e.products).most_common()]
