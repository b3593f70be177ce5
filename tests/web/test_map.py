"""The map in Chromium: a finger, composed Japanese, a closed dialog, and dropped areas."""

import json
import re

from tests.places.test_areas import grid_xml
from tests.web.cases import SUPPLY

TOWN = "Town and country, or latitude and longitude"
AROUND_KOBE = [[135, 34], [135.5, 34], [135.5, 35], [135, 35], [135, 34]]
SHADED = """() => {
  const { area } = getElement(document.querySelector('.sea')).map.pointer;
  return area?.getBounds().toBBoxString().split(",").map((edge) => Number(Number(edge).toFixed(1)));
}"""
# Both clicks reach the server before the search for the town can have ended.
SUBMIT_AND_CLOSE = """() => {
  document.querySelector('.q-dialog .last button').click();
  document.querySelector('.q-dialog [aria-label=Close]').click();
}"""


def test_a_finger_draws_a_circle(new_tab, load):
    load(SUPPLY)
    tab = new_tab()
    device = tab.page.context.new_cdp_session(tab.page)
    device.send("Emulation.setTouchEmulationEnabled", {"enabled": True})
    tab.press("Draw a circle")
    tab.sees("Drag from the centre")
    tab.page.keyboard.press("Escape")
    tab.press("Draw a circle")
    tab.sees("Drag from the centre")
    x, y = tab.spot(35, 135)
    # Downwards, which a browser would otherwise take for scrolling.
    points = [{"x": x, "y": y + step} for step in range(0, 41, 5)]
    device.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": points[:1]})
    for point in points[1:]:
        device.send("Input.dispatchTouchEvent", {"type": "touchMove", "touchPoints": [point]})
    device.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    tab.sees("4 more stopped")


def test_neither_the_enter_of_a_composed_word_nor_a_closed_dialog_stops_anybody(new_tab, load):
    load(SUPPLY)
    tab = new_tab()
    tab.press("Around a town")
    tab.field(TOWN).click()
    keyboard = tab.page.context.new_cdp_session(tab.page)
    keyboard.send(
        "Input.imeSetComposition", {"text": "こうべ", "selectionStart": 3, "selectionEnd": 3}
    )
    confirming = {"type": "keyDown", "key": "Enter", "code": "Enter", "windowsVirtualKeyCode": 13}
    keyboard.send("Input.dispatchKeyEvent", confirming)
    keyboard.send("Input.insertText", {"text": "神戸、日本"})
    tab.fill("Radius in km", 20)
    tab.holds(TOWN, "神戸、日本")
    tab.page.wait_for_timeout(300)  # for an error that must not come
    assert tab.page.locator(".q-dialog .caution:not(.hidden)").count() == 0

    tab.page.evaluate(SUBMIT_AND_CLOSE)
    tab.page.locator(".q-dialog").wait_for(state="detached")
    tab.press("Around a town")
    tab.field(TOWN).press("Enter")
    tab.sees(re.compile(r"^Stopped 1 supplier within 20 km of Kobe[^.]*\([^)]*\)\.$"))
    assert tab.switch("Kobe Chain Works").is_checked()


def test_an_outline_and_a_shakemap_stop_and_shade_their_areas(new_tab, load):
    load(SUPPLY)
    tab = new_tab()
    outline = {"type": "Polygon", "coordinates": [AROUND_KOBE]}
    tab.drag_onto(".map", "flood.json", json.dumps(outline))
    tab.sees("1 more stopped")
    assert tab.switch("Kobe Chain Works").is_checked()
    assert tab.page.evaluate(SHADED) == [135, 34, 135.5, 35]
    tab.press("Undo")
    tab.sees("No supplier is stopped")

    shaking = grid_xml((135, 136, 137), lambda east, _: 8 if east == 136 else 4, (36, 35, 34))
    tab.drag_onto(".map", "grid.xml", shaking)
    tab.page.locator(".q-dialog .caution:not(.hidden)").wait_for()
    assert "--intensity" not in tab.page.locator(".q-dialog").inner_text()
    tab.fill("Least intensity", "VII")
    tab.press("Stop them")
    tab.sees("3 more stopped")
    assert not tab.switch("Kobe Chain Works").is_checked()
    assert tab.page.evaluate(SHADED)[::2] == [135.5, 136.5]
    tab.lacks("The upload failed")


def test_a_click_on_a_shared_dot_lists_its_suppliers_and_stops_none(new_tab, load):
    load(SUPPLY)
    tab = new_tab()
    tab.page.mouse.click(*tab.spot(34.7, 135.8))
    tab.sees("Nara Rubber", ".roster")
    tab.page.get_by_label("Search by name or place").fill("Lyon")
    tab.sees("No supplier fits")
    tab.press("Show all places")
    tab.sees("Lyon Rubber", ".suppliers")
    assert tab.total("Suppliers stopped") == ["0"]
