"""The dialogs that stop many suppliers at once: in a circle, in an outline, or on a pasted list.

They select as `rss disrupt` does, and show its warnings and errors.
"""

from collections.abc import Callable
from functools import partial
from itertools import compress

from nicegui import events, ui

from rss.analysis.find.firm_names import Match, Matches, match_names
from rss.analysis.find.selector import Selection, Selector
from rss.errors import UsageError
from rss.messages import page as messages
from rss.messages.audiences import FIELD_LABELS
from rss.messages.supplier_search import selectors_in_words
from rss.model.network import SupplyNetwork
from rss.places.areas import strips_of
from rss.places.coordinates import Box
from rss.views.suppliers import matches_heading
from rss.web.jobs import PageJob
from rss.web.limit_fields import number_in
from rss.web.tab import BrowserTab, PageNotice
from rss.web.uploads import DroppedFile, file_receiver
from rss.web.widgets import TemplatePanel, confirm, confirm_button, dialog, on_enter, text_field
from rss.wording import counted

_DEFAULT_KM = 100
_FIRST_MATCHES = 300
_MOST_CHARACTERS = 200_000  # the socket takes a megabyte at a time


def _stop_selected(
    tab: BrowserTab,
    network: SupplyNetwork,
    selection: Selection,
    reworded: Callable[[str], str] = lambda message: message,
) -> None:
    """Stop those that were selected in a network. Say how many they are, and who may be missed."""
    if tab.what_if.saved is not network and tab.what_if.saved.suppliers != network.suppliers:
        return  # the user has gone on to another network
    found = set(compress(network.suppliers, selection.flags))
    new = found - tab.what_if.stopped
    tab.stop(found)
    selected_by = reworded(selectors_in_words(selection.words, selection.attributes, False))
    confirm(messages.page_has_stopped(len(new), len(found), selected_by))
    tab.notify("selection", [PageNotice(reworded(warning)) for warning in selection.warnings])


def _cancel_on_closing(search_dialog: ui.dialog, job: PageJob) -> None:
    """End a dialog's search when it is closed, so that nobody is stopped after all."""

    def opened_or_closed() -> None:
        """Cancel the job if the dialog is closed now."""
        if not search_dialog.value:
            job.cancel()

    search_dialog.on_value_change(opened_or_closed)


class CircleDialog:
    """Stops the suppliers within a radius. The map uses it for a drawn circle too."""

    def __init__(self, tab: BrowserTab) -> None:
        """Put the closed dialog on the page."""
        self._tab = tab
        with dialog("Stop the suppliers around a town") as self._dialog:
            self._centre = text_field(FIELD_LABELS["near"])
            self._centre.props('autofocus placeholder="Osaka, Japan"')
            self._km = text_field(FIELD_LABELS["km"]).props("inputmode=decimal")
            self._km.set_value(str(_DEFAULT_KM))
            self._job = PageJob("the search by place")
            confirm_button("Stop them", self._submit)
        on_enter(self._centre, self._submit)
        on_enter(self._km, self._submit)
        _cancel_on_closing(self._dialog, self._job)

    def open(self) -> None:
        """Show the dialog."""
        self._job.cancel()
        self._dialog.open()

    def stop_around(self, latitude: float, longitude: float, km: float) -> None:
        """Stop the suppliers in a drawn circle. The dialog opens only to show an error."""
        self._centre.set_value(f"{latitude:.4f}, {longitude:.4f}")
        self._km.set_value(f"{km:.1f}")
        self._submit()

    def _submit(self) -> None:
        """Start to find the suppliers in the circle that the fields describe."""
        self._job.start(self._find_and_stop, "Finding the suppliers")

    async def _find_and_stop(self) -> None:
        """Stop the suppliers in the circle."""
        network = self._tab.what_if.saved
        centre = self._centre.value
        try:
            km = number_in("km", self._km.value or "")
            if not centre or not km:
                raise UsageError(messages.page_needs_place_and_radius())
            selection = await self._job.call(
                lambda _: Selector.of(near=centre, km=km).select(network, strict=True)
            )
        except Exception:
            self._dialog.open()
            raise
        _stop_selected(self._tab, network, selection)
        self._dialog.close()


class OutlineDialog:
    """Stops the suppliers in a dropped outline or ShakeMap. It stays open after an error."""

    def __init__(self, tab: BrowserTab, draw: Callable[[list[Box]], object]) -> None:
        """Put the closed dialog on the page. `draw` gets the strips that the area is made of."""
        self._tab = tab
        self._draw = draw
        self._file: DroppedFile | None = None
        file_receiver("outline-receiver hidden", self._file_arrived)
        with dialog("Stop the suppliers in an area") as self._dialog:
            self._name = ui.label().classes("strong")
            self._job = PageJob("the search in the area")
            self._intensity = text_field(FIELD_LABELS["intensity"])
            self._intensity.props('hint="For a ShakeMap, such as VII or 6.5"')
            self._layer = text_field(FIELD_LABELS["layer"])
            self._layer.props('hint="For a file with several, such as a band of wind"')
            confirm_button("Stop them", self._submit)
        on_enter(self._intensity, self._submit)
        on_enter(self._layer, self._submit)
        _cancel_on_closing(self._dialog, self._job)

    def _file_arrived(self, event: events.MultiUploadEventArguments) -> None:
        """Keep the file, and try it with no settings."""

        async def keep_and_try() -> None:
            """Write the file, and then select by it."""
            file = await DroppedFile.of(event)
            self._file = file
            self._name.set_text(file.name)
            await self._find_and_stop()

        self._file = None
        for field in (self._intensity, self._layer):
            field.set_value("")
        self._name.set_text("")
        self._dialog.open()
        self._job.start(keep_and_try, "Reading the area")

    def _submit(self) -> None:
        """Start to select by the file again, with the fields as they are now."""
        self._job.start(self._find_and_stop, "Reading the area")

    async def _find_and_stop(self) -> None:
        """Stop the suppliers in the file's area."""
        file = self._file
        if file is None:
            raise UsageError(messages.page_takes_one_file())
        network = self._tab.what_if.saved
        intensity = self._intensity.value or None
        layer = self._layer.value or None

        def select(_: object) -> tuple[Selection, list[Box]]:
            """Read the area, find who is in it, and make its picture."""
            with file.errors_for_the_page():
                selector = Selector.of(area=file.path, intensity=intensity, layer=layer)
                assert selector.area is not None
                return selector.select(network, strict=True), strips_of(selector.area)

        selection, strips = await self._job.call(select)
        _stop_selected(self._tab, network, selection, file.for_the_page)
        self._draw(strips)
        self._dialog.close()


class NamesDialog:
    """Stops the suppliers on a pasted list.

    A safe match is chosen at once. A loose one counts only after a click. Each name keeps its own
    choice while others are added.
    """

    def __init__(self, tab: BrowserTab) -> None:
        """Put the closed dialog on the page."""
        self._tab = tab
        self._matches = Matches([])
        self._choices: dict[str, set[str]] = {}  # by listed name, the ids that are chosen for it
        self._rows = _FIRST_MATCHES
        with dialog("Paste the names of stopped suppliers") as self._dialog:
            self._text = ui.textarea("One name or number on each line", on_change=self._start)
            self._text.props(f"outlined autofocus debounce=300 maxlength={_MOST_CHARACTERS}")
            self._job = PageJob("the matching", can_cancel=True)
            self._panel = TemplatePanel("suppliers.html", self._clicked).classes("matches")
            self._stop = confirm_button("", self._submit)
        self._show()
        tab.on(self._start_over, "network")

    def open(self) -> None:
        """Show the dialog."""
        self._dialog.open()

    def _start_over(self) -> None:
        """Match the names again, since an id may mean another firm in another network."""
        self._choices = {}
        self._start()

    def _start(self) -> None:
        """Take the old matches out of use, and start to match each distinct line."""
        self._matches = Matches([])
        self._show()
        lines = [line.strip() for line in (self._text.value or "").splitlines()]
        names = [line for line in dict.fromkeys(lines) if line]
        if names:
            self._job.start(partial(self._match, names), "Matching the names")
        else:
            self._choices = {}
            self._job.cancel()

    async def _match(self, names: list[str]) -> None:
        """Match the names in a thread. A name that is new starts with its safe match chosen."""
        network = self._tab.what_if.saved
        self._matches = await self._job.call(lambda _: match_names(network, names))
        for match in self._matches.matches:
            self._choices.setdefault(match.name, {match.id} if match.id else set())
        self._show()

    def _clicked(self, action: str, supplier: str) -> None:
        """Show all rows, or choose a candidate or take that back. The action is then its row."""
        if action == "more":
            self._rows = len(self._matches.matches)
        elif int(action) < len(self._listed):
            self._choices[self._listed[int(action)].name] ^= {supplier}
        self._show()

    @property
    def _listed(self) -> list[Match]:
        """The matches in the order of their rows."""
        return sorted(self._matches.matches, key=_review_order)

    def _chosen(self) -> set[str]:
        """Return the ids that are chosen for any of the names."""
        return {key for match in self._matches.matches for key in self._choices[match.name]}

    def _show(self) -> None:
        """List the matches, and count the chosen suppliers on the button."""
        matches = self._listed
        heading = [matches_heading(self._matches)] if matches else []
        hidden = len(matches) - self._rows
        self._panel.show("matches", heading, matches[: self._rows], self._choices, hidden)
        chosen = self._chosen()
        self._stop.set_text(f"Stop {counted(len(chosen), 'supplier')}")
        self._stop.set_enabled(bool(chosen))

    def _submit(self) -> None:
        """Stop the chosen suppliers. The names for which none is chosen stay in the dialog."""
        self._tab.stop(self._chosen())
        self._dialog.close()
        left = [match.name for match in self._matches.matches if not self._choices[match.name]]
        self._text.set_value("\n".join(left))
        notices = [PageNotice(messages.pasted_names_were_not_used(left))] if left else []
        self._tab.notify("selection", notices)


def _review_order(match: Match) -> int:
    """Rank a match: first those that wait for a click, then those not found, then the safe ones."""
    if match.id:
        return 2
    return 0 if match.candidates else 1
