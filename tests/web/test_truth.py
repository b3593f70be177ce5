"""The page in Chromium says what the commands say, and drops no limit in silence."""

import re

import openpyxl
import pytest

from tests.solver.hard import hard_network
from tests.web.cases import CANCEL_ONCE_RUNNING, PLAIN, STOPPED, SUPPLY

HEADER = "manufacturer,product,supplier"
NAMES = "One name or number on each line"
SHARES = f"""\
{HEADER},capacity_share,stock_days,value_per_day,recovery_days
Alpha Cars,Chip,Big Fab,0.8,5,1000,50
Alpha Cars,Chip,Small Fab,0.2,5,1000,50
Alpha Cars,Seat,Seat Co,1,20,1000,10
Beta Vans,Z critical,Multi Co,1,2,500,40
""" + "".join(f"Beta Vans,P{number},Multi Co,1,90,500,40\n" for number in range(6))
COUNTRIES = f"""\
{HEADER},supplier_country
Bikes,a,Falkenau Guss,DE
Bikes,b,Müller,DE
Bikes,c,Ohio Bolts,United States
Bikes,d,Kobe Steel,JP
"""


def test_a_chain_has_the_days_and_shares_of_the_damage(new_tab, load):
    load(SHARES)
    tab = new_tab()
    tab.switch("Seat Co").click()
    tab.sees("No manufacturer stops")
    tab.press("Seat Co", ".roster")
    tab.sees("keeps running", ".chain")
    tab.sees("stopped, back on day 10", ".chain")
    tab.escape()

    tab.switch("Big Fab").click()
    tab.switch("Multi Co").click()
    tab.sees("Beta Vans", ".damage")
    tab.press("Alpha Cars", ".damage")
    tab.sees(re.compile(r"only 20% is delivered, 5 days of stock, runs out on day 6\.2"), ".chain")
    tab.escape()
    tab.press("Beta Vans", ".damage")
    tab.sees("stops on day 2", ".chain")
    assert "Z critical" in tab.page.locator(".chain .part").first.inner_text()


def test_a_knock_on_stop_is_marked_and_all_sources_can_be_opened(new_tab, load):
    others = "".join(f"Cars,bolt,Bolts {number}\n" for number in range(6))
    load(f"{HEADER}\nCars,gear,Gears\nGears,steel,Mill\n{others}")
    tab = new_tab()
    tab.page.get_by_text("Follow knock-on stops").click()
    tab.switch("Mill").click()
    tab.sees("Lacks its own inputs", ".roster")
    tab.press("Cars", ".damage")
    tab.press("2 more suppliers")
    tab.sees("Bolts 5", ".chain")


def test_a_comparison_is_about_the_two_plans_and_has_like_figures(new_tab, load, graph):
    load(SUPPLY)
    graph.disrupt(["Kyoto Bells", "Nara Wheels"])
    graph.optimize(1)
    graph.disrupt(["Austin Links"])
    tab = new_tab()
    for supplier in ("Austin Links", "Kyoto Bells", "Lyon Rubber"):
        tab.switch(supplier).click()
    tab.fill("Days to look ahead", 30)
    tab.sees("within 30 days", ".answer")
    tab.press("Compare with plan 1")
    tab.sees(re.compile("disrupted.*Lyon Rubber", re.IGNORECASE), ".comparison")
    tab.sees(re.compile("Kyoto Bells.*again|again.*Kyoto Bells"), ".comparison")
    said = tab.page.locator(".comparison").text_content()
    assert "Austin Links" not in said
    assert "fully supplied" not in said


def test_a_weak_stored_plan_is_searched_anew(new_tab, load, graph):
    load(PLAIN)
    graph.disrupt(["Acme", "Bolt"])
    graph.optimize(1, method="betweenness")
    tab = new_tab()
    tab.sees("Proven optimal", ".answer")
    tab.sees("Plan not saved")
    assert tab.picks() == ["Acme"]


@pytest.mark.slow
def test_a_quick_plan_says_so_and_outlasts_a_second_cancel(new_tab, graph, tmp_path):
    # With 9,000 suppliers stopped, the quick plan comes at once.
    graph.load(hard_network(scale=3))
    tab = new_tab()
    tab.fill("Suppliers to help", 180)
    tab.page.get_by_text("quick first plan").wait_for()
    tab.page.wait_for_function(CANCEL_ONCE_RUNNING)
    tab.press("Search again")
    tab.page.wait_for_function(CANCEL_ONCE_RUNNING)
    tab.sees("quick first plan")
    assert tab.page.locator(".curve .columns").count() == 0
    book = openpyxl.load_workbook(tab.download(tmp_path, "Download", "Workbook (Excel)"))
    assert "quick first plan" in book["Summary"]["A2"].value
    tab.press("Save")
    tab.sees("Saved plan 1")
    tab.sees("quick first plan")
    tab.press("Search again")
    tab.sees("Plan not saved")
    tab.lacks("quick first plan")


def test_no_limit_is_lost_or_misread(new_tab, load, graph):
    load(SUPPLY)
    graph.disrupt(["Kyoto Bells", "Nara Wheels", "Kobe Chain Works"])
    tab = new_tab()
    tab.fill("Teams", 1)
    tab.sees("with 1 team")
    tab.fill("Days to look ahead", "")
    tab.sees("“Teams” need “Days to look ahead”")
    tab.fill("Days to look ahead", 90)
    tab.sees(re.compile("with 1 team.*within 90 days"))

    tab.fill("Budget", "750.000")
    tab.sees("may mean 750 or 750,000")
    tab.sees("“Budget” has replaced “Suppliers to help”")
    tab.fill("Budget", "750k")
    tab.press("Save")  # at once, while the page has not yet heard of the budget
    tab.sees("Saved plan 1")
    assert (graph.plan().budget, graph.plan().teams) == (750_000, 1)


def test_undo_takes_back_each_step_and_a_dropped_pin_is_named(new_tab, load):
    load(SUPPLY)
    tab = new_tab()
    tab.switch("Lyon Rubber").click()
    tab.press("Pin Lyon Rubber", ".roster")
    tab.sees("Pinned: Lyon Rubber")
    tab.fill("Budget", 3)
    tab.holds("Suppliers to help", "")
    tab.page.mouse.dblclick(*tab.spot(45.8, 4.8))
    tab.sees("no longer pinned or barred: Lyon Rubber")
    tab.sees("No supplier is stopped")
    tab.press("Undo")
    tab.sees("Pinned: Lyon Rubber")
    tab.press("Undo")
    tab.holds("Suppliers to help", "5")
    tab.holds("Budget", "")
    tab.press("Discard")
    tab.sees("As saved in the graph")
    tab.press("Undo")
    tab.sees("1 more stopped")


def test_a_save_says_that_it_has_stored_no_plan(new_tab, load, server):
    load(PLAIN)
    tab = new_tab()
    for supplier in ("Acme", "Bolt"):
        tab.switch(supplier).click()
        tab.press(f"Pin {supplier}", ".roster")
    tab.fill("Suppliers to help", 1)
    tab.sees("but “Suppliers to help” is 1")
    tab.press("Save")
    tab.sees("Saved the stops (2 more stopped). No plan was saved")
    tab.sees("The stops are saved, but no plan")
    assert len(server(STOPPED)) == 2


def test_a_conflict_says_what_changed_and_my_limits_stay(new_tab, load, graph):
    load(PLAIN)
    graph.disrupt(["Acme"])
    tab = new_tab()
    tab.sees("Plan not saved")
    graph.disrupt(["Bolt"])
    graph.optimize(1)
    tab.press("Save")
    tab.sees("Somebody has stored plan 1")
    tab.sees("Bolt", ".q-dialog")
    tab.press("Read again, and keep my what-if")
    tab.sees("Help 2 suppliers")
    tab.holds("Suppliers to help", "5")
    tab.sees("Plan not saved")


def test_the_search_knows_countries_and_ignores_accents(new_tab, load):
    load(COUNTRIES)
    tab = new_tab()
    for typed, found in (("Japan", "Kobe Steel"), ("Muller", "Müller"), ("US", "Ohio Bolts")):
        tab.page.get_by_label("Search by name or place").fill(typed)
        tab.page.locator(".suppliers li").filter(has_text=found).wait_for()
        tab.sees("1–1 of 1")
    tab.press("In the country US ×")
    tab.sees("Falkenau Guss", ".roster")


def test_a_circle_has_the_commands_errors_and_warnings(new_tab, load):
    places = f"{HEADER},supplier_latitude,supplier_longitude\n"
    load(places + "A,a,Kobe,34.7,135.2\nA,b,Nara,34.7,135.8\nA,c,Nowhere,,\n")
    tab = new_tab()
    tab.switch("Kobe").click()
    tab.press("Around a town")
    tab.fill("Town and country, or latitude and longitude", "nowhere at all")
    tab.press("Stop them")
    tab.page.locator(".q-dialog .caution:not(.hidden)").wait_for()
    assert "--near" not in tab.page.locator(".q-dialog").inner_text()
    tab.escape()
    tab.press("Around a town")
    assert tab.page.locator(".q-dialog .caution:not(.hidden)").count() == 0
    tab.fill("Town and country, or latitude and longitude", "34.7, 135.5")
    tab.press("Stop them")
    tab.sees(re.compile("Stopped 1 supplier within.* 1 more was stopped already"))
    tab.sees("Nowhere", ".board")
    tab.press("1 supplier has no known place.")
    tab.sees("1–1 of 1")
    tab.page.get_by_label("Search by name or place").fill("Kobe")
    tab.sees("No supplier fits")
    tab.press("Show all places")
    tab.sees("Kobe", ".suppliers")


def test_a_drawn_circle_shows_the_error_of_swapped_coordinates(new_tab, load):
    places = f"{HEADER},supplier_latitude,supplier_longitude\n"
    load(places + "A,a,One,135.2,34.7\nA,b,Two,135.8,34.7\nA,c,Right,34.7,135.5\n")
    tab = new_tab()
    tab.press("Draw a circle")
    tab.sees("Drag from the centre")
    x, y = tab.spot(34.7, 135.5)
    tab.page.mouse.move(x, y)
    tab.page.mouse.down()
    tab.page.mouse.move(x + 50, y)
    tab.page.mouse.up()
    tab.sees("swapped", ".q-dialog")
    assert tab.total("Suppliers stopped") == ["0"]


def test_a_huge_circles_outline_holds_exactly_those_that_it_stops(new_tab, load):
    spots = [(lat, lng) for lat in range(-50, 80, 25) for lng in range(-170, 180, 40)]
    rows = "".join(f"A,p{n},S{n},{lat},{lng}\n" for n, (lat, lng) in enumerate(spots))
    load(f"{HEADER},supplier_latitude,supplier_longitude\n{rows}")
    tab = new_tab()
    tab.press("Draw a circle")
    tab.sees("Drag from the centre")
    tab.page.mouse.move(*tab.spot(45, 140))
    tab.page.mouse.down()
    tab.page.mouse.move(*tab.spot(-20, 140))  # no dot is within a few pixels of the rim
    tab.page.mouse.up()
    tab.sees("more stopped")
    inside, stopped = tab.page.evaluate("""() => {
      const { map } = getElement(document.querySelector('.sea'));
      const holds = (dot) => map.pointer.area._containsPoint(map.latLngToLayerPoint(dot));
      return [map.dotCanvas.dots.map(holds), map.dotCanvas.dots.map((dot) => dot.bits > 1)];
    }""")
    assert inside == stopped


def test_pasted_names_keep_their_choices_and_are_matched_again_elsewhere(new_tab, load, graph):
    numbered = "manufacturer,product,Vendor No,Vendor Name\nBikes,a,1,{}\nBikes,b,2,{}\n"
    load(numbered.format("Nara Wheels", "Lyon Rubber") + "Bikes,c,3,Nara Seats\n")
    renamed = ["Quito Bolts", "Lyon Rubber", "Quito Seats"]
    graph.switch("south").load(graph.pull().replace(supplier_names=renamed))
    tab = new_tab()
    tab.press("Paste names")
    tab.fill(NAMES, "Nara")
    tab.page.locator(".matches button").filter(has_text="Nara Wheels").click()
    tab.sees("Stop 1 supplier")
    tab.fill(NAMES, "Nara\nLyon Rubber")
    tab.sees("Stop 2 suppliers")
    tab.escape()
    tab.choose("Network", "south")
    tab.sees("Quito Bolts", ".roster")
    tab.press("Paste names")
    tab.press("Stop 1 supplier")
    tab.sees("1 more stopped")
    assert not tab.switch("Quito Bolts (1)").is_checked()
