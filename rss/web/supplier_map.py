"""The map of the suppliers, on which a click or a drawn circle stops them.

It is NiceGUI's Leaflet map with no tiles, so it needs no internet. templates/map.js is a plug-in
for Leaflet that draws the countries and the dots. This module calls the methods that the plug-in
adds to the map, and listens for its events.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypedDict

from nicegui import events, ui

from rss.analysis.find.listing import Suppliers
from rss.places.coordinates import Box
from rss.places.outlines import CREDIT
from rss.web.selecting import CircleDialog, OutlineDialog
from rss.web.tab import BrowserTab, SupplierState
from rss.web.uploads import choose_file_button
from rss.web.widgets import TemplatePanel, button, card, icon_button
from rss.wording import counted

# A dot's state is the sum of these bits for its suppliers. map.js has the same three.
_STATE_BITS: dict[SupplierState, int] = {"operating": 1, "knock-on": 1, "stopped": 2, "helped": 4}
_LEAFLET_OPTIONS = {
    "minZoom": 0,
    "maxZoom": 11,
    "zoomSnap": 0.25,
    "zoomAnimation": False,  # the dots would lag behind the countries
    "preferCanvas": True,
    "credit": CREDIT,  # map.js shows it
}
_SPOKEN_NAME = "Map of the suppliers. The list beside it has the same switches."


@dataclass(frozen=True)
class _MapDot:
    """A spot on the map, and the positions in the tab's listing of the suppliers that are there."""

    latitude: float
    longitude: float
    suppliers: list[int]


class _DrawnCircle(TypedDict):
    """What map.js sends when a circle has been drawn."""

    latitude: float
    longitude: float
    km: float


class SupplierMap:
    """The card with the map. Suppliers at the same spot share a dot."""

    def __init__(self, tab: BrowserTab, list_suppliers: Callable[[list[int], str], object]) -> None:
        """Put the card on the page.

        Args:
            tab: The tab whose suppliers it shows.
            list_suppliers: Called after a click on dots that overlap, with the positions of their
                suppliers in the tab's listing, and a name for them.
        """
        self._tab = tab
        self._list_suppliers = list_suppliers
        self._dots: list[_MapDot] = []
        self._is_ready = False  # calls to the map are lost until the browser has made it
        self._is_drawing = False
        self._circle = CircleDialog(tab)
        OutlineDialog(tab, self._draw_area)
        with card("Where they are", "atlas") as title_row:
            with title_row, ui.element().classes("line") as self._tools:
                self._add_tools()
            with ui.element().classes("map") as self._frame:
                self._map = _empty_map()
            self._legend = TemplatePanel("suppliers.html", self._list_unplaced)
        ui.on("map-dot-clicked", self._dot_clicked)
        ui.on("map-circle-drawn", self._circle_drawn)
        ui.on("map-drawing-cancelled", self._toggle_drawing)
        ui.timer(0, self._draw_once_ready, once=True)
        tab.on(self._place_suppliers, "network")
        tab.on(self._colour_dots, "plan")

    def _add_tools(self) -> None:
        """Add the buttons above the map."""
        self._draw_button = button("Draw a circle", self._toggle_drawing, "radio_button_unchecked")
        button("Around a town", self._circle.open, "place")
        choose_file_button("Outline or ShakeMap", "layers", "outline-receiver")
        icon_button("Zoom to the stopped", self._zoom_to_stopped, "center_focus_strong")
        icon_button("Show all suppliers", self._zoom_to_all, "public")

    async def _draw_once_ready(self) -> None:
        """Wait until the browser has made the map, and draw any network that came before that."""
        await self._map.initialized()
        self._is_ready = True
        self._draw_dots()

    def _place_suppliers(self) -> None:
        """Find the dots of a new network. If no supplier has a place, advice replaces the map."""
        listing = self._tab.listing
        self._dots = _dots_of(listing)
        self._legend.show("legend", listing.unplaced, bool(self._dots))
        self._frame.set_visibility(bool(self._dots))
        self._tools.set_visibility(bool(self._dots))
        self._draw_dots()

    def _draw_dots(self) -> None:
        """Send the dots to the browser, and zoom to the stopped ones."""
        if not (self._is_ready and self._dots):
            return
        listed = self._tab.listing.suppliers
        towns = self._tab.addresses("city")
        rows = []  # plain lists, because there may be 50,000 of them
        for dot in self._dots:
            first = dot.suppliers[0]
            count = len(dot.suppliers)
            name = listed[first].label if count == 1 else counted(count, "supplier")
            rows.append([dot.latitude, dot.longitude, count, name, towns[first]])
        self._map.run_map_method("setDots", rows)
        self._colour_dots()
        self._zoom_to_stopped()

    def _colour_dots(self) -> None:
        """Send the state of each dot. A drawn area goes once no unsaved stop is left."""
        if not (self._is_ready and self._dots):
            return
        what_if = self._tab.what_if
        states = self._tab.states_of(what_if.saved.suppliers)
        digits = []
        for dot in self._dots:
            bits = {_STATE_BITS[states[supplier]] for supplier in dot.suppliers}
            digits.append(str(sum(bits)))
        self._map.run_map_method("setDotStates", "".join(digits))
        if not what_if.edits.stopped:
            self._map.run_map_method("clearArea")

    def _draw_area(self, strips: list[Box]) -> None:
        """Shade a dropped area, and zoom to it."""
        if self._is_ready and self._dots and strips:
            self._map.run_map_method("showArea", [list(strip) for strip in strips])

    def _zoom_to_stopped(self) -> None:
        """Fit the view to the stopped suppliers, or to all if none is stopped."""
        self._map.run_map_method("fitStoppedDots")

    def _zoom_to_all(self) -> None:
        """Fit the view to all suppliers."""
        self._map.run_map_method("fitAllDots")

    def _dot_clicked(self, event: events.GenericEventArguments) -> None:
        """Stop or restart the only supplier under the pointer, or list all that are there."""
        suppliers = [
            supplier for dot in event.args["dots"] for supplier in self._dots[dot].suppliers
        ]
        if len(suppliers) == 1:
            self._tab.toggle_stop(self._tab.listing.suppliers[suppliers[0]].id)
            return
        addresses = self._tab.addresses("city", "country")
        places = {addresses[supplier] for supplier in suppliers}
        only_place = places.pop() if len(places) == 1 else ""
        self._list_suppliers(suppliers, only_place or "At this spot")

    def _list_unplaced(self, action: str, key: str) -> None:
        """List the suppliers that the legend counts as having no place."""
        listing = self._tab.listing
        unplaced = [
            position
            for position, supplier in enumerate(listing.suppliers)
            if supplier.latitude is None and not (listing.has_units and supplier.own)
        ]
        self._list_suppliers(unplaced, "With no known place")

    def _toggle_drawing(self) -> None:
        """Switch between a drag that draws a circle, and one that moves the map."""
        self._is_drawing = not self._is_drawing
        self._map.run_map_method("setDrawing", self._is_drawing)
        if self._is_drawing:
            self._draw_button.set_text("Drag from the centre")
            self._draw_button.props("aria-pressed=true")
        else:
            self._draw_button.set_text("Draw a circle")
            self._draw_button.props("aria-pressed=false")

    def _circle_drawn(self, event: events.GenericEventArguments) -> None:
        """Leave drawing, and stop the suppliers in the circle."""
        circle: _DrawnCircle = event.args
        self._toggle_drawing()
        self._circle.stop_around(circle["latitude"], circle["longitude"], circle["km"])


def _empty_map() -> ui.leaflet:
    """Add a map of the world that has our plug-in, and no layer that would fetch tiles."""
    made = ui.leaflet(
        center=(25, 10), zoom=1, options=_LEAFLET_OPTIONS, additional_resources=["map.js"]
    )
    made.clear_layers()
    return made.classes("sea").props(f'role=application aria-label="{_SPOKEN_NAME}"')


def _dots_of(listing: Suppliers) -> list[_MapDot]:
    """Group the suppliers that have a place by their coordinates."""
    suppliers_by_spot = defaultdict(list)
    for position, supplier in enumerate(listing.suppliers):
        if supplier.latitude is not None and supplier.longitude is not None:
            suppliers_by_spot[supplier.latitude, supplier.longitude].append(position)
    return [
        _MapDot(latitude, longitude, suppliers)
        for (latitude, longitude), suppliers in suppliers_by_spot.items()
    ]
