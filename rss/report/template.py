"""Fills the templates in templates/.

Whatever a template prints is escaped, so a user's name never becomes markup. A message is first put
into a director's words.
"""

import re
from functools import cache
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from rss.messages.audiences import REPORT
from rss.messages.message import worded
from rss.wording import UNPRINTABLE, counted, days

_STYLE_SHEETS = ("report.css", "charts.css")
_EMPTY_LINES_AND_INDENTS = re.compile(r"\n\s+")


def render(template: str, **content: object) -> str:
    """Fill a template with the values that it names."""
    markup = _environment().get_template(template).render(content)
    return _EMPTY_LINES_AND_INDENTS.sub("\n", markup.lstrip())


def style_sheet() -> str:
    """Return the report's CSS, which its drawings need wherever they are shown."""
    folder = files("rss.report") / "templates"
    return "\n".join((folder / name).read_text("utf-8") for name in _STYLE_SHEETS)


@cache
def _environment() -> Environment:
    """Make the Jinja environment, with filters for counts and days."""
    environment = Environment(
        loader=PackageLoader("rss.report"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_for_the_reader,
    )
    environment.filters["counted"] = counted
    environment.filters["number"] = "{:,}".format
    environment.filters["days"] = days
    return environment


def _for_the_reader(value: object) -> object:
    """Word a text for a director, and blank out its control characters. Jinja then escapes it."""
    if isinstance(value, str) and not isinstance(value, Markup):
        return UNPRINTABLE.sub(" ", worded(value, REPORT))
    return value
