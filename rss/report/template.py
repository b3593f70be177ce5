"""The templates in templates/, and how they write figures and names."""

import re
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from rss.views import alternatives, briefing, conditions, decision, phrases
from rss.views.timed import schedule, words
from rss.wording import UNPRINTABLE, counted, labelled


def render(template: str, content: dict[str, Any]) -> str:
    return re.sub(r"\n\s+", "\n", _environment().get_template(template).render(content).lstrip())


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("rss.report"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_printable,
    )
    views = (alternatives, briefing, conditions, decision, phrases, schedule, words)
    environment.globals |= {view.__name__.rpartition(".")[2]: view for view in views}
    environment.globals["labelled"] = labelled
    environment.filters |= {"counted": counted, "number": "{:,}".format}
    return environment


def _printable(value: Any) -> Any:
    is_text = isinstance(value, str) and not hasattr(value, "__html__")
    return UNPRINTABLE.sub(" ", value) if is_text else value
