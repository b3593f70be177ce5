"""The elements that the parts of the page are made of: panels, buttons, cards and dialogs.

A panel shows a macro of a Jinja template. Whatever a template prints is escaped, so a user's name
never becomes markup. A message is first put into the page's words.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from nicegui import html, ui

from rss.messages.audiences import PAGE, Audience
from rss.messages.message import worded
from rss.views.blocks import Caution
from rss.views.tables import TypedTable
from rss.wording import UNPRINTABLE, counted, printable

_WARNING_MILLISECONDS = 9_000
TEMPLATES = Path(__file__).with_name("templates")

# Takes a click in a panel: what the control does, such as "stop", and the id of what it is about.
ClickHandler = Callable[[str, str], object]


@cache
def _environment(audience: Audience) -> Environment:
    """Make the Jinja environment that words messages for one audience."""

    def for_the_reader(value: object) -> object:
        """Word a text, and blank out its control characters. Jinja then escapes it."""
        if isinstance(value, str) and not isinstance(value, Markup):
            return UNPRINTABLE.sub(" ", worded(value, audience))
        return value

    environment = Environment(
        loader=PackageLoader("rss.web"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        finalize=for_the_reader,
    )
    environment.filters["counted"] = counted
    environment.filters["number"] = "{:,}".format
    environment.tests["table"] = lambda block: isinstance(block, TypedTable)
    environment.tests["caution"] = lambda block: isinstance(block, Caution)
    return environment


class TemplatePanel(ui.element, component="templates/panel.js"):
    """A part of the page that shows one macro of a template at a time.

    Tables and lists are panels, and are not made of NiceGUI's elements, because NiceGUI draws all
    of those anew on each update.
    """

    def __init__(
        self, template: str, on_click: ClickHandler | None = None, audience: Audience = PAGE
    ) -> None:
        """Put an empty panel on the page.

        Args:
            template: A file in `templates/`.
            on_click: Gets each click on a control that the macro `acts` of parts.html has marked.
            audience: Whose words its messages are put into.
        """
        super().__init__()
        self._macros = _environment(audience).get_template(template).module
        if on_click:
            self.on("act", lambda event: on_click(*event.args))

    def show(self, macro: str, *arguments: object) -> None:
        """Show what a macro of the template makes of these arguments."""
        render = getattr(self._macros, macro)
        self.props.update(markup=str(render(*arguments)), stale=False)

    def show_advice(self, title: str, advice: str) -> None:
        """Say why there is nothing to show, and what to do. The template must be answers.html."""
        self.show("empty", title, advice)

    def show_nothing(self) -> None:
        """Empty the panel."""
        self.props.update(markup="", stale=False)

    def outdate(self) -> None:
        """Grey out what is shown, until something else is."""
        self.props["stale"] = True


def button(
    text: str, action: Callable[[], object] | None, icon: str | None = None, main: bool = False
) -> ui.button:
    """Add a button. A `main` one is filled with colour, and the others have an outline."""
    made = ui.button(text, on_click=action, icon=icon).props("no-caps no-wrap")
    return made.props("unelevated" if main else "outline")


def confirm_button(text: str, action: Callable[[], object]) -> ui.button:
    """Add the main button of a dialog, in a bar that stays in view at its foot."""
    with ui.element().classes("last"):
        return button(text, action, main=True)


def icon_button(label: str, action: Callable[[], object] | None, icon: str) -> ui.button:
    """Add a button that shows only an icon. The label is its tooltip, and its spoken name."""
    made = ui.button(icon=icon, on_click=action)
    return made.props(f'flat dense round aria-label="{label}" title="{label}"')


def warn(warning: str) -> None:
    """Show a warning for a few seconds, at the foot of the window."""
    ui.notify(printable(worded(warning, PAGE)), type="warning", timeout=_WARNING_MILLISECONDS)


def confirm(message: str) -> None:
    """Say for a few seconds what has just been done."""
    ui.notify(printable(worded(message, PAGE)))


def text_field(label: str, debounce: int = 0) -> ui.input:
    """Add a field for a text. It reports a change once the typing pauses for so many ms."""
    return ui.input(label).props(f"dense outlined stack-label debounce={debounce}")


def on_enter(field: ui.element, action: Callable[[], object]) -> None:
    """Call a function when Enter is pressed in a field, unless it confirms a composed text."""
    # Safari has ended the composing by then, and tells it only by the code 229.
    unless_composing = "(event) => { if (!event.isComposing && event.keyCode !== 229) emit(); }"
    field.on("keydown.enter", action, js_handler=unless_composing)


@contextmanager
def card(title: str, css_class: str) -> Iterator[ui.element]:
    """Put the elements of a block into a box with a title. Gives the title's row, for controls."""
    with ui.element("section").classes(f"box {css_class}").props(f'aria-label="{title}"'):
        with ui.element().classes("line title") as title_row:
            html.h2(title)
        yield title_row


@contextmanager
def dialog(title: str, wide: bool = False) -> Iterator[ui.dialog]:
    """Put the elements of a block into a closed dialog, with a title and a button to close it."""
    sheet_classes = "box sheet wide" if wide else "box sheet"
    with (
        ui.dialog().props(f'aria-label="{title}" transition-duration=100') as made,
        ui.element().classes(sheet_classes),
    ):
        with ui.element().classes("line title"):
            html.h2(title)
            icon_button("Close", made.close, "close")
        yield made
