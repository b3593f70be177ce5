"""The dialogs that stop many suppliers at once: those in a circle, or those on a pasted list."""

from functools import partial

from nicegui import ui

from rss.analysis.find.firm_names import Match, Matches, match_names
from rss.analysis.find.listing import suppliers
from rss.errors import UsageError
from rss.messages import page as messages
from rss.messages.audiences import PAGE
from rss.messages.message import worded
from rss.model.network import SupplyNetwork
from rss.views.suppliers import matches_heading
from rss.web.jobs import PageJob
from rss.web.tab import BrowserTab
from rss.web.widgets import TemplatePanel, confirm_button, dialog, warn
from rss.wording import counted, printable

# A town or coordinates as they were typed, or the latitude and longitude of a point on the map.
Centre = str | tuple[float, float]

_DEFAULT_KM = 100
_MATCHES_SHOWN = 300
_MOST_CHARACTERS = 200_000  # the socket takes a megabyte at a time


class AreaDialog:
    """Stops the suppliers within a radius. The map uses it for a drawn circle too."""

    def __init__(self, tab: BrowserTab) -> None:
        """Put the closed dialog on the page."""
        self._tab = tab
        with dialog("Stop the suppliers around a town") as self._dialog:
            self._centre = ui.input(
                "Town and country, or latitude and longitude", placeholder="Osaka, Japan"
            )
            self._centre.props("outlined dense autofocus")
            self._km = ui.number("Radius in km", value=_DEFAULT_KM, min=0).props("outlined dense")
            self._job = PageJob("the search by place")
            confirm_button("Stop them", self._submit)
        self._centre.on("keydown.enter", self._submit)
        self._km.on("keydown.enter", self._submit)

    def open(self) -> None:
        """Show the dialog."""
        self._dialog.open()

    def _submit(self) -> None:
        """Stop the suppliers in the circle that the fields describe."""
        self.stop_around(self._centre.value or "", self._km.value)

    def stop_around(self, centre: Centre, km: float | None) -> None:
        """Start to find the suppliers within so many kilometres, and then stop them."""
        self._job.start(partial(self._find_and_stop, centre, km), "Finding the suppliers")

    async def _find_and_stop(self, centre: Centre, km: float | None) -> None:
        """Stop the suppliers in a circle, and say how many they are and who may be missed."""
        if not centre or not km:
            raise UsageError(messages.page_needs_place_and_radius())
        network = self._network_as_placed()
        found = await self._job.call(lambda _: suppliers(network, near=centre, km=km))
        self._tab.stop(supplier.id for supplier in found.suppliers)
        self._dialog.close()
        count = counted(len(found.suppliers), "supplier")
        ui.notify(printable(f"Stopped {count} {worded(found.selected_by, PAGE)}."))
        if found.unplaced:
            warn(messages.unplaced_may_be_in_circle(found.unplaced))

    def _network_as_placed(self) -> SupplyNetwork:
        """Give the suppliers the places that the map shows, so that no town is looked up again."""
        listed = self._tab.listing.suppliers
        places = {
            "latitude": [supplier.latitude for supplier in listed],
            "longitude": [supplier.longitude for supplier in listed],
        }
        return self._tab.what_if.saved.replace(attributes=places)


class NamesDialog:
    """Stops the suppliers on a pasted list.

    A safe match is chosen at once. A loose one counts only after a click.
    """

    def __init__(self, tab: BrowserTab) -> None:
        """Put the closed dialog on the page."""
        self._tab = tab
        self._matches = Matches([])
        self._chosen: set[str] = set()  # ids of suppliers
        with dialog("Paste the names of stopped suppliers") as self._dialog:
            self._text = ui.textarea(
                "One name or number on each line", on_change=self._text_changed
            )
            self._text.props(f"outlined autofocus debounce=300 maxlength={_MOST_CHARACTERS}")
            self._job = PageJob("the matching", can_cancel=True)
            self._panel = TemplatePanel("suppliers.html", self._clicked).classes("matches")
            self._stop = confirm_button("", self._submit)
        self._show()

    def open(self) -> None:
        """Show the dialog."""
        self._dialog.open()

    def _text_changed(self) -> None:
        """Forget the old matches, and start to match each distinct line."""
        self._take(Matches([]))
        lines = [line.strip() for line in (self._text.value or "").splitlines()]
        names = [line for line in dict.fromkeys(lines) if line]
        if names:
            self._job.start(partial(self._match, names), "Matching the names")
        else:
            self._job.cancel()

    async def _match(self, names: list[str]) -> None:
        """Match the names in a thread, and show the result."""
        network = self._tab.what_if.saved
        self._take(await self._job.call(lambda _: match_names(network, names)))

    def _take(self, matches: Matches) -> None:
        """Show new matches, with only the safe ones chosen."""
        self._matches = matches
        self._chosen = set(matches.accepted)
        self._show()

    def _clicked(self, row: str, supplier: str) -> None:
        """Choose a candidate, or take the choice back, in whichever row it stands."""
        self._chosen ^= {supplier}
        self._show()

    def _show(self) -> None:
        """List the matches, and count the chosen suppliers on the button."""
        matches = sorted(self._matches.matches, key=_review_order)
        heading = [matches_heading(self._matches)] if matches else []
        self._panel.show("matches", heading, matches[:_MATCHES_SHOWN], self._chosen)
        self._stop.set_text(f"Stop {counted(len(self._chosen), 'supplier')}")
        self._stop.set_enabled(bool(self._chosen))

    def _submit(self) -> None:
        """Stop the chosen suppliers, and empty the dialog."""
        self._tab.stop(self._chosen)
        self._dialog.close()
        self._text.set_value("")


def _review_order(match: Match) -> int:
    """Rank a match: first those that wait for a click, then those not found, then the safe ones."""
    if match.id:
        return 2
    return 0 if match.candidates else 1
