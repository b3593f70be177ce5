"""The list beside the map: a switch for each supplier, with a search and one page at a time.

A supplier is known here by its position in the tab's listing.
"""

from dataclasses import dataclass
from typing import NamedTuple

from nicegui import ui

from rss.analysis.find.listing import Supplier
from rss.analysis.find.selector import as_searched
from rss.places.countries import country_code
from rss.views.suppliers import OWN_ASSEMBLY
from rss.web.selecting import NamesDialog
from rss.web.tab import BrowserTab, SupplierState
from rss.web.widgets import ClickHandler, TemplatePanel, button, card

_ROWS_ON_A_PAGE = 25


class _SupplierRow(NamedTuple):
    """A row of the list."""

    supplier: Supplier
    address: str
    state: SupplierState
    status: str  # how it is stopped, if it is


@dataclass(frozen=True)
class _ListPage:
    """The rows on the screen.

    Attributes:
        rows: At most a page of them.
        skipped: How many rows stand on the pages before.
        found: How many stand on all the pages.
        is_narrowed: Whether a filter leaves out any supplier.
        spot: The name of the suppliers that alone are listed, such as those of a clicked dot.
        country: The code of the country that the search was taken for, if it was.
    """

    rows: list[_SupplierRow]
    skipped: int
    found: int
    is_narrowed: bool
    spot: str | None
    country: str | None


class SupplierList:
    """The card with the list. Its order stays as it is while switches are thrown."""

    def __init__(self, tab: BrowserTab, on_click: ClickHandler) -> None:
        """Put the card on the page. `on_click` gets the clicks on a single supplier's controls."""
        self._tab = tab
        self._on_click = on_click
        self._network_name = ""
        self._addresses: list[str] = []  # for each supplier
        self._searched_texts: list[str] = []  # likewise
        self._at_spot: list[int] = []  # the suppliers of the clicked dot; empty for no such filter
        self._spot_name = ""
        self._countries: list[str | None] = []  # the code of each supplier's
        self._is_by_name = False  # whether the user wants no search to be taken for a country
        self._found: list[int] = []  # those that pass all filters, in the order of the list
        self._skipped = 0
        names_dialog = NamesDialog(tab)
        with card("Suppliers", "roster") as title_row:
            with title_row:
                button("Paste names", names_dialog.open, "content_paste")
            with ui.element().classes("line"):
                self._search = ui.input("Search by name or place", on_change=self._search_changed)
                self._search.props("dense outlined clearable debounce=150").classes("grow")
                self._stopped_only = ui.checkbox("Stopped only", on_change=self._filter_changed)
                self._stopped_only.props("dense")
            self._panel = TemplatePanel("suppliers.html", self._clicked).classes("rows")
        tab.on(self._network_changed, "network")
        tab.on(self._refresh, "what-if")
        tab.on(self._show, "damage", "plan")

    def list_only(self, suppliers: list[int], name: str = "") -> None:
        """Drop all filters, and list just these suppliers under a name. [] stands for all."""
        self._spot_name = name
        self._at_spot = suppliers
        self._search.set_value("")
        self._stopped_only.set_value(False)
        self._filter_changed()

    def _network_changed(self) -> None:
        """List a network that has been read. The search stays if it is the same one again."""
        listed = self._tab.listing.suppliers
        self._addresses = self._tab.addresses("city", "country")
        self._searched_texts = [
            as_searched(f"{supplier.label} {address}")
            for supplier, address in zip(listed, self._addresses, strict=True)
        ]
        countries = self._tab.addresses("country")
        code_of = {country: country_code(country) for country in set(countries)}
        self._countries = [code_of[country] for country in countries]
        self._at_spot = []
        if self._tab.name == self._network_name:
            self._filter_changed()
        else:
            self._network_name = self._tab.name
            self.list_only([])

    def _search_changed(self) -> None:
        """Find the suppliers for a new search, which may again name a country."""
        self._is_by_name = False
        self._filter_changed()

    def _searched_country(self) -> str | None:
        """Return the code of the country that the search names, if any supplier is there."""
        if self._is_by_name or not self._search.value:
            return None
        code = country_code(self._search.value)
        return code if code in self._countries else None

    def _filter_changed(self) -> None:
        """Find the suppliers anew, and show the first page."""
        self._found = self._find()
        self._skipped = 0
        self._show()

    def _refresh(self) -> None:
        """Show the same page again, or the first if that one is past the end."""
        if self._stopped_only.value:
            self._found = self._find()
        if self._skipped >= len(self._found):
            self._skipped = 0
        self._show()

    def _find(self) -> list[int]:
        """Return the suppliers that pass the filters: the stopped first, and then the largest."""
        has_units = self._tab.listing.has_units
        listed = self._tab.listing.suppliers
        stopped = self._tab.what_if.stopped
        candidates = self._at_spot or range(len(listed))
        country = self._searched_country()
        if country:
            found = [position for position in candidates if self._countries[position] == country]
        else:
            wanted = as_searched(self._search.value or "")
            texts = self._searched_texts
            found = [position for position in candidates if wanted in texts[position]]
        if self._stopped_only.value:
            found = [position for position in found if listed[position].id in stopped]

        def place_in_list(position: int) -> tuple[bool, bool, int]:
            """Sort the stopped first and own assemblies last, and then by the most products."""
            supplier = listed[position]
            return supplier.id not in stopped, bool(has_units and supplier.own), -supplier.products

        return sorted(found, key=place_in_list)

    def _show(self) -> None:
        """Draw the current page."""
        listed = self._tab.listing.suppliers
        shown = self._found[self._skipped : self._skipped + _ROWS_ON_A_PAGE]
        states = self._tab.states_of(listed[position].id for position in shown)
        rows = [
            _SupplierRow(listed[position], self._origin(position), state, self._status(position))
            for position, state in zip(shown, states, strict=True)
        ]
        page = _ListPage(
            rows,
            self._skipped,
            found=len(self._found),
            is_narrowed=len(self._found) < len(listed),
            spot=self._spot_name if self._at_spot else None,
            country=self._searched_country(),
        )
        self._panel.show("rows", page, self._tab.what_if.question.conditions)

    def _origin(self, position: int) -> str:
        """Return a supplier's address, or with units the mark of an own assembly."""
        listing = self._tab.listing
        if listing.has_units and listing.suppliers[position].own:
            return OWN_ASSEMBLY
        return self._addresses[position]

    def _status(self, position: int) -> str:
        """Say whether a supplier's stop is only suspected, or only partial."""
        network = self._tab.what_if.network
        if network.chance[position] < 1:
            return f"Suspected ({network.chance[position]:.0%})"
        if network.output_share[position] > 0:
            return f"Runs at {network.output_share[position]:.0%}"
        return "Stopped"

    def _clicked(self, action: str, key: str) -> None:
        """Turn the page, drop the filters, or switch all that are found. Pass other clicks on."""
        if action == "turn":  # the key is -1 or 1
            self._skipped = max(self._skipped + int(key) * _ROWS_ON_A_PAGE, 0)
            self._refresh()
        elif action == "everywhere":
            self._at_spot = []
            self._filter_changed()
        elif action == "by-name":
            self._is_by_name = True
            self._filter_changed()
        elif action == "stop-all":
            self._tab.stop(self._found_ids())
        elif action == "restart-all":
            self._tab.restart(self._found_ids())
        else:
            self._on_click(action, key)

    def _found_ids(self) -> list[str]:
        """Return the ids of the suppliers on all pages of the list."""
        listed = self._tab.listing.suppliers
        return [listed[position].id for position in self._found]
