"""The fields of the dialog "Load data": how to read the files, and where to load them.

No field names a file, an address or a query, so nothing typed here can reach beyond the upload.
"""

from collections.abc import Callable, Iterator
from copy import deepcopy
from dataclasses import dataclass
from typing import cast

from nicegui import ui

from rss.arguments import ROW_FILTER
from rss.errors import UsageError
from rss.io.loader_file import shipped_loaders
from rss.io.options import NAME_ROLES
from rss.loading import ReadArguments
from rss.messages import page as messages
from rss.messages.audiences import (
    FIELD_LABELS,
    FURTHER_FIELD_LABELS,
    FURTHER_SETTINGS,
    ONLY_BUYER_LABEL,
)
from rss.model.columns import COLUMNS, ITEM_COLUMNS, ITEM_ROLES
from rss.model.reading import Reading
from rss.web.limit_fields import number_in
from rss.web.widgets import text_field

# The roles that a column can be given, beside those of the three names.
_FURTHER_ROLES = (
    *dict.fromkeys([*COLUMNS, *ITEM_ROLES]),
    "spend",
    "supplier_city",
    "supplier_country",
    "supplier_latitude",
    "supplier_longitude",
)
# Of the further settings, these are ticked, and these take one entry on each line.
_SWITCHES = ("no_header", "fill_down", "ignore_extra_cells", "exact_names", "forget")
_LISTS = ("sheet", "table", "missing", "split")
# These take a pair on each line, like the example.
_PAIRS = {
    "keep": "Status=Active",
    "drop": "Valid to<today",
    "columns": "supplier_tier=Level",
    "rates": "JPY=0.0062",
}
_TYPING_PAUSE = 400  # ms

SettingField = ui.input | ui.textarea | ui.checkbox


@dataclass(frozen=True)
class LoadChoices:
    """What the form says at one moment."""

    arguments: ReadArguments
    network: str
    replace: bool
    force: bool
    forget: bool


class LoadForm:
    """The fields, and the choices that are made with a button: unused columns and merged names."""

    def __init__(self, has_database: bool, on_change: Callable[[], object]) -> None:
        """Put the form on the page. `on_change` is called after a change in any field."""
        self._on_change = on_change
        self.unused: list[str] = []  # headers
        self._aliases: dict[str, dict[str, str]] = {}  # as `rss.read` takes them
        with ui.element().classes("stack") as self._frame:
            with ui.element().classes("fields"):
                self._names = {role: _several_field(FIELD_LABELS[role]) for role in NAME_ROLES}
            with ui.element().classes("fields"):
                self._only_buyer = text_field(ONLY_BUYER_LABEL, _TYPING_PAUSE)
            with ui.expansion(FURTHER_SETTINGS).props("dense"):
                self._add_further_fields()
            with ui.element().classes("fields") as destination_fields:
                self._network = text_field(FIELD_LABELS["network"], _TYPING_PAUSE)
                self._replace = ui.checkbox(FIELD_LABELS["replace"]).props("dense")
                self._force = ui.checkbox(FIELD_LABELS["force"]).props("dense")
        destination_fields.set_visibility(has_database)
        self._settings["forget"].set_visibility(has_database)
        for field in self._all_fields():
            field.on_value_change(on_change)

    def _add_further_fields(self) -> None:
        """Add the fields that are folded away: further columns, settings, and a shipped loader."""
        with ui.element().classes("fields"):
            self._columns = {role: _list_field(role) for role in _FURTHER_ROLES}
        for role, column in (ITEM_COLUMNS | COLUMNS).items():
            self._columns[role].props["hint"] = f"Per {column.of}: {column.meaning}"
            self._columns[role].props("hide-bottom-space")
        with ui.element().classes("fields"):
            self._loader = _list_field("Known layout")
            self._settings = {name: _setting_field(name) for name in FURTHER_FIELD_LABELS}
        self._loader.set_options([name for name in shipped_loaders() if name != "template"])

    def _all_fields(self) -> Iterator[SettingField | ui.select]:
        """Yield every field of the form."""
        yield from (*self._names.values(), *self._columns.values(), *self._settings.values())
        yield from (self._loader, self._only_buyer, self._network, self._replace, self._force)

    def choices(self) -> LoadChoices:
        """Return what the fields say. An empty one is left to detection.

        Raises:
            UsageError: A line that should hold a pair does not.
        """
        settings = {
            name: _setting_in(name, field.value)
            for name, field in self._settings.items()
            if field.value
        }
        forget = bool(settings.pop("forget", False))
        columns = cast("dict[str, object]", settings.setdefault("columns", {}))
        lists = self._names | self._columns
        columns.update({role: field.value for role, field in lists.items() if field.value})
        if self.only_buyer:
            columns["manufacturer"] = f"={self.only_buyer}"
        settings |= {"unused": list(self.unused), "aliases": deepcopy(self._aliases)}
        if self._loader.value:
            settings["loader"] = self._loader.value
        replace = bool(self._replace.value)
        return LoadChoices(
            arguments=cast(ReadArguments, settings),  # each setting is named after its argument
            network=(self._network.value or "").strip() or "default",
            replace=replace,
            force=replace and bool(self._force.value),
            forget=forget,
        )

    @property
    def only_buyer(self) -> str:
        """The name in the field for the only buyer."""
        return (self._only_buyer.value or "").strip()

    def set_visibility(self, is_visible: bool) -> None:
        """Show or hide the whole form."""
        self._frame.set_visibility(is_visible)

    def set_network(self, name: str) -> None:
        """Fill in the name of the network to load into."""
        self._network.set_value(name)

    def set_only_buyer(self, name: str) -> None:
        """Fill in the name of the only buyer."""
        self._only_buyer.set_value(name)

    def set_replacing(self) -> None:
        """Tick that what the files lack is to be removed."""
        self._replace.set_value(True)

    def offer_force(self, is_refused: bool) -> None:
        """Show the way past a refusal, while there is one or the user has taken it."""
        self._force.set_visibility(is_refused or bool(self._force.value and self._replace.value))

    def take_back_force(self) -> None:
        """Ask again before a refused load, since the files are no longer the same."""
        self._force.set_value(False)

    def read_as_empty(self, text: str) -> None:
        """Add a text that stands for an empty cell."""
        field = cast(ui.textarea, self._settings["missing"])
        field.set_value("\n".join([*(field.value or "").splitlines(), text]))

    def merge_names(self, role: str, kept: str, others: list[str]) -> None:
        """Read some names of suppliers, manufacturers or products as one."""
        self._aliases.setdefault(role, {}).update(dict.fromkeys(others, kept))
        self._on_change()

    def toggle_use(self, header: str) -> None:
        """Leave a column out, or take it back in."""
        if header in self.unused:
            self.unused.remove(header)
        else:
            self.unused.append(header)
        self._on_change()

    def clear(self) -> None:
        """Empty every field but the network's name."""
        self.unused = []
        self._aliases = {}
        for several in self._names.values():
            several.set_options([], value=[])
        for single in self._columns.values():
            single.set_options([], value=None)
        self.forget_columns_used()
        for setting in self._settings.values():
            setting.value = False if isinstance(setting, ui.checkbox) else ""
        self._loader.set_value(None)
        self._only_buyer.set_value("")
        self._replace.set_value(False)
        self._force.set_value(False)
        self.offer_force(is_refused=False)

    def offer_headers(self, headers: list[str]) -> None:
        """Let each role be given to any of these headers."""
        for field in (self._names | self._columns).values():
            field.set_options(headers)

    def show_columns_used(self, reading: Reading) -> None:
        """Show the column that each role was read from. That does not count as choosing it."""
        tables = reading.details["tables"]
        for role, field in (self._names | self._columns).items():
            detected = [table["columns"][role] for table in tables if role in table["columns"]]
            if not field.value:
                field.props["display-value"] = detected[0] if detected else "not in the files"

    def forget_columns_used(self) -> None:
        """Show only the columns that the user has chosen."""
        for field in (self._names | self._columns).values():
            field.props(remove="display-value")


def _list_field(label: str, *, multiple: bool = False) -> ui.select:
    """Add a field in which an entry of a list is chosen, or none."""
    field = ui.select([], label=label, clearable=True, multiple=multiple)
    return field.props("dense outlined stack-label options-dense transition-duration=0")


def _several_field(label: str) -> ui.select:
    """Add such a field that takes several entries, one at a time."""
    field = _list_field(label, multiple=True)
    return field.on("add", lambda: field.run_method("hidePopup"), args=[])


def _setting_field(name: str) -> SettingField:
    """Add the field for one of the further settings."""
    label = FURTHER_FIELD_LABELS[name]
    if name in _SWITCHES:
        return ui.checkbox(label).props("dense")
    if name not in (*_LISTS, *_PAIRS):
        return text_field(label, _TYPING_PAUSE)
    field = ui.textarea(label, placeholder=_PAIRS.get(name, "one on each line"))
    return field.props(f"dense outlined stack-label autogrow debounce={_TYPING_PAUSE}")


def _setting_in(name: str, value: str | bool) -> object:
    """Turn the value of a further setting's field into its argument for `rss.read`."""
    if isinstance(value, bool) or name not in (*_LISTS, *_PAIRS):
        return value
    lines = [line for line in value.splitlines() if line]
    if name in _LISTS:
        return lines
    values_of: dict[str, list[str]] = {}
    for line in lines:
        pair = ROW_FILTER.fullmatch(line)
        if pair is None:
            raise UsageError(messages.page_field_needs_pairs(name, _PAIRS[name], line))
        values_of.setdefault(pair["column"].strip(), []).append(pair["value"])
    if name == "rates":
        return {currency: number_in(name, rates[-1]) for currency, rates in values_of.items()}
    return values_of
