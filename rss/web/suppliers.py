"""The map, and the list beside it."""

from __future__ import annotations

import inspect
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

from nicegui import ui

from rss.model.names import fold
from rss.places.outlines import CREDIT
from rss.places.placing import source_attributes
from rss.web.selecting import AreaDialog, NamesDialog
from rss.web.what_if import Tab
from rss.web.widgets import Panel, button, card, icon_button
from rss.wording import counted

_ROWS = 25
_STATES = {"operating": 1, "stopped": 2, "helped": 4}  # the bits of map.js
Act = Callable[[str, str], object]


class _Leaflet(ui.element, component="templates/map.js"):
    def __init__(self) -> None:
        super().__init__()
        self.add_resource(Path(inspect.getfile(ui.leaflet)).with_name("dist"))
        self.classes("map").props["credit"] = CREDIT


def _addresses(tab: Tab, *parts: str) -> list[str]:
    """For each supplier, such as "Osaka, Japan"."""
    names = source_attributes(tab.what_if.saved.attributes)

    def address(attributes: dict[str, Any]) -> str:
        given = ([attributes[key] for key in names[part] if key in attributes] for part in parts)
        return ", ".join(str(values[0]) for values in given if values)

    return [address(supplier.attributes) for supplier in tab.suppliers.suppliers]


class SupplierMap:
    """Suppliers at the same spot share a dot. A click on such a dot lists them."""

    def __init__(self, tab: Tab) -> None:
        self._tab = tab
        self._places: list[list[int]] | None = None  # the suppliers at each dot
        self._is_ready = False
        self.list_place: Callable[[list[int]], object]
        area = AreaDialog(tab)
        with card("Where they are", "atlas") as title:
            with title, ui.element().classes("line") as self._tools:
                self._circle = button(
                    "Draw a circle", self._toggle_drawing, "radio_button_unchecked"
                )
                button("Around a town", area.open, "place")
                icon_button("Zoom to the stopped", lambda: self._fit(True), "center_focus_strong")
                icon_button("Show all suppliers", lambda: self._fit(False), "public")
            self._map = _Leaflet().on("ready", self._ready).on("place", self._clicked)
            self._map.on("circle", lambda event: self._drawn(area, *event.args))
            self._legend = Panel("suppliers.html")
        tab.on(self._place, "network")
        tab.on(self._colour, "plan")  # which follows every change

    def _ready(self) -> None:
        self._is_ready = True
        if self._places is not None:
            self._place()

    def _place(self) -> None:
        listing, spots = self._tab.suppliers, defaultdict(list)
        for position, supplier in enumerate(listing.suppliers):
            if supplier.latitude is not None:
                spots[supplier.latitude, supplier.longitude].append(position)
        self._places = list(spots.values())
        self._legend.show("legend", listing.unplaced, listing.total)
        for element in (self._map, self._tools):
            element.set_visibility(bool(spots))
        if self._is_ready:
            towns, places = _addresses(self._tab, "city"), []
            for spot, (first, *others) in spots.items():
                count, label = len(others) + 1, listing.suppliers[first].label
                places.append(
                    (*spot, count, counted(count, "supplier") if others else label, towns[first])
                )
            self._map.run_method("setPlaces", places)
            self._colour()
            self._fit(True)

    def _colour(self) -> None:
        if self._is_ready and self._places:
            tab, helped = self._tab, self._tab.helped
            states = [_STATES[tab.state_of(key, helped)] for key in tab.what_if.saved.suppliers]
            digits = (str(sum({states[s] for s in place})) for place in self._places)
            self._map.run_method("setStates", "".join(digits))
            if not tab.what_if.edits[0]:
                self._map.run_method("clearCircle")

    def _fit(self, stopped_only: bool) -> None:
        self._map.run_method("fit", stopped_only)

    def _clicked(self, event: Any) -> None:
        first, *others = place = (self._places or [])[event.args]
        if others:
            self.list_place(place)
        else:
            self._tab.toggle("stop", self._tab.suppliers.suppliers[first].id)

    def _toggle_drawing(self) -> None:
        drawing = self._map.props["drawing"] = not self._map.props.get("drawing")
        self._circle.set_text("Drag from the centre" if drawing else "Draw a circle")
        self._circle.props(f"aria-pressed={str(drawing).lower()}")

    def _drawn(self, area: AreaDialog, latitude: float, longitude: float, km: float) -> None:
        self._toggle_drawing()
        area.stop_around((latitude, longitude), km)


class SupplierList:
    """One page of rows at a time. The order stays as it is while switches are thrown."""

    def __init__(self, tab: Tab, act: Act) -> None:
        self._tab, self._act = tab, act
        self._place: list[int] = []
        self._found: list[int] = []
        self._first, self._network_name = 0, ""
        names = NamesDialog(tab)
        with card("Suppliers", "roster") as title:
            with title:
                button("Paste names", names.open, "content_paste")
            with ui.element().classes("line"):
                self._search = ui.input("Search by name or place", on_change=self._find)
                self._search.props("dense outlined clearable debounce=150").classes("grow")
                self._stopped_only = ui.checkbox("Stopped only", on_change=self._find)
                self._stopped_only.props("dense")
            self._panel = Panel("suppliers.html", self._clicked).classes("rows")
        tab.on(self._index, "network")
        tab.on(self._changed, "what-if")
        tab.on(self._show, "plan")

    def list_place(self, place: list[int]) -> None:
        self._place = place
        self._search.set_value("")
        self._stopped_only.set_value(False)
        self._find()

    def _index(self) -> None:
        listed = self._tab.suppliers.suppliers
        self._where = _addresses(self._tab, "city", "country")
        self._texts = [fold(f"{s.label} {at}") for s, at in zip(listed, self._where, strict=True)]
        self._place = []
        if self._tab.name != self._network_name:
            self._network_name = self._tab.name
            self.list_place([])
        self._find()

    def _find(self) -> None:
        self._first = 0
        listed, stopped = self._tab.suppliers.suppliers, self._tab.what_if.stopped
        wanted, only = fold(self._search.value or ""), self._stopped_only.value
        self._found = [
            s
            for s in self._place or range(len(listed))
            if wanted in self._texts[s] and (not only or listed[s].id in stopped)
        ]
        self._found.sort(key=lambda s: (listed[s].id not in stopped, -listed[s].products))
        self._show()

    def _changed(self) -> None:
        first = self._first
        if self._stopped_only.value:
            self._find()
        self._first = first if first < len(self._found) else 0
        self._show()

    def _show(self) -> None:
        tab, listed, helped = self._tab, self._tab.suppliers.suppliers, self._tab.helped
        entries = [
            (listed[s], self._where[s], tab.state_of(listed[s].id, helped))
            for s in self._found[self._first : self._first + _ROWS]
        ]
        place = self._place and (self._where[self._place[0]] or "At one spot")
        narrowed = len(self._found) < len(listed)
        self._panel.show(
            "rows", entries, tab.what_if.question, self._first, len(self._found), narrowed, place
        )

    def _clicked(self, act: str, key: str) -> None:
        if act == "turn":
            self._first = max(self._first + int(key) * _ROWS, 0)
            self._changed()
        elif act == "everywhere":
            self.list_place([])
        elif act in ("stop-all", "restart-all"):
            listed = self._tab.suppliers.suppliers
            self._tab.mark((listed[s].id for s in self._found), act == "stop-all")
        else:
            self._act(act, key)
