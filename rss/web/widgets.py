"""The page's own elements. Users' text reaches them only through escaping templates."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from nicegui import html, ui

from rss.messages.audiences import PAGE
from rss.messages.message import worded
from rss.views.blocks import Caution
from rss.views.tables import TypedTable
from rss.wording import UNPRINTABLE, counted


def _is_text(value: object) -> bool:
    return isinstance(value, str) and not isinstance(value, Markup)


TEMPLATES = Path(__file__).with_name("templates")
_ENVIRONMENT = Environment(
    loader=PackageLoader("rss.web"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    finalize=lambda value: UNPRINTABLE.sub(" ", worded(value, PAGE)) if _is_text(value) else value,
)
_ENVIRONMENT.filters |= {"counted": counted, "number": "{:,}".format}
_ENVIRONMENT.tests["table"] = lambda block: isinstance(block, TypedTable)
_ENVIRONMENT.tests["caution"] = lambda block: isinstance(block, Caution)


class Panel(ui.element, component="templates/panel.js"):
    """Shows a macro of one template. A click on an element with `data-act` calls `act`.

    NiceGUI draws all of its elements anew on each update, so tables are not made of them.
    """

    def __init__(self, template: str, act: Callable[[str, str], object] | None = None) -> None:
        super().__init__()
        self._macros = _ENVIRONMENT.get_template(template).module
        if act:
            self.on("act", lambda event: act(*event.args))

    def show(self, macro: str | None, *arguments: Any, **named: Any) -> None:
        markup = str(getattr(self._macros, macro)(*arguments, **named)) if macro else ""
        self.props.update(markup=markup, stale=False)

    def outdate(self) -> None:
        """Grey it out until the next `show`."""
        self.props["stale"] = True


def button(
    text: str, action: Callable[[], Any] | None, icon: str | None = None, main: bool = False
) -> ui.button:
    made = ui.button(text, on_click=action, icon=icon)
    return made.props("no-caps no-wrap").props("unelevated" if main else "outline")


def icon_button(label: str, action: Callable[[], Any], icon: str) -> ui.button:
    made = ui.button(icon=icon, on_click=action)
    return made.props(f'flat dense round aria-label="{label}" title="{label}"')


@contextmanager
def card(title: str, name: str) -> Iterator[ui.element]:
    """Gives the row of the title, for further controls."""
    with ui.element("section").classes(f"box {name}").props(f'aria-label="{title}"'):
        with ui.element().classes("line title") as row:
            html.h2(title)
        yield row


@contextmanager
def dialog(title: str, wide: bool = False) -> Iterator[ui.dialog]:
    with (
        ui.dialog().props(f'aria-label="{title}" transition-duration=100') as opened,
        ui.element().classes("box sheet" + " wide" * wide),
    ):
        with ui.element().classes("line title"):
            html.h2(title)
            icon_button("Close", opened.close, "close")
        yield opened
