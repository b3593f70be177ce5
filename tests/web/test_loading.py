"""The dialog "Load data" in Chromium: nothing is lost in silence, and each doubt can be mended."""

import re
import threading
from dataclasses import replace

import rss
from tests.graph.relay import forbidding, relay
from tests.web.cases import PLAIN, SUPPLY
from tests.web.serving import serving

HEADER = "manufacturer,product,supplier"
TWINS = f"""\
{HEADER}
Bikes,chip,Akari Semiconductor
Carts,chip,Akari Semiconductor K.K.
Bikes,bell,N/A
Bikes,seat,TBD
Bikes,tyre,Lyon Rubber
"""
MERGE = "Merge 'Akari Semiconductor K.K.' into 'Akari Semiconductor'"
REPLACE = "Also remove what the files lack"


def with_file(tab, text, name="export.csv"):
    """Open the dialog, drop a file, and wait for its preview."""
    tab.press("Load data")
    tab.drop(name, text)
    tab.page.locator(".reading").get_by_text(re.compile("^Read ")).first.wait_for()
    tab.settle()
    return tab


def tick(tab, label):
    tab.page.get_by_role("checkbox", name=label).click()


def test_doubts_are_mended_before_a_load(new_tab, graph):
    tab = with_file(new_tab(), TWINS)
    for fix in (MERGE, "Read 'N/A' as an empty cell", "Read 'TBD' as an empty cell"):
        tab.press(fix, ".q-dialog")
        tab.button(fix, ".q-dialog").wait_for(state="detached")
    tab.press("Load")
    tab.sees("Loaded export.csv into network 'default'")
    assert graph.pull().suppliers == ("Akari Semiconductor", "Lyon Rubber")


def test_open_doubts_stay_in_view_and_are_mended_after_a_load(new_tab, graph):
    tab = with_file(new_tab(), TWINS)
    tab.press("Load")
    tab.press(MERGE, ".board")
    tab.sees("Merged Akari Semiconductor K.K.")
    tab.lacks("Likely twins")
    tab.press("Read 'N/A' as an empty cell", ".board")
    tab.sees("Would remove 1 supplier")
    tab.press("Load")
    tab.sees("removed", ".board")
    assert graph.pull().suppliers == ("Akari Semiconductor", "Lyon Rubber", "TBD")


def test_files_and_choices_stay_and_a_file_may_be_dropped_anywhere(new_tab, graph):
    tab = new_tab()
    tab.drag_onto("header", "one.csv", "Who,product,Zq,Zr\nBikes,chain,Acme,Bolt\n")
    tab.sees("has no column for")
    tab.choose("Who buys", "Who")
    tab.choose("Who sells", "Zq")
    tab.sees("Read 1 manufacturer, 1 product, 1 supplier")
    tab.choose("Who sells", "Zr")
    tab.sees("2 suppliers")
    tab.page.mouse.click(5, 500)
    tab.page.locator(".q-dialog").wait_for(state="detached")
    tab.press("Load data")
    tab.drop("two.csv", "Who,product,Zq,Zr\nCarts,chain,Acme,\n")
    tab.sees("Read 2 manufacturers")
    tab.fill("Load into the network named", "north")
    tab.press("Load")  # at once
    tab.sees("Loaded one.csv, two.csv into network 'north'")
    assert graph.switch("north").pull().counts()["supply_edges"] == 3


def test_a_column_can_be_left_out(new_tab, graph):
    tab = with_file(new_tab(), f"{HEADER},Product Weight\nBikes,chain,Acme,12\n")
    tab.press("Do not use Product Weight")
    tab.button("Use Product Weight again").wait_for()
    tab.press("Load")
    tab.sees("Loaded")
    assert "product_weight" not in graph.pull().given


def test_a_remembered_buyer_is_shown(new_tab, load):
    load("Material,Vendor\nbolt,Acme\n", manufacturer="=North plant")
    tab = with_file(new_tab(), "Material,Vendor\nbolt,Zeta\n")
    tab.holds("Name of the only buyer", "North plant")
    tab.sees("These rows go under the buyer 'North plant'")


def test_a_load_that_would_do_more_than_was_shown_is_stopped(new_tab, load, graph):
    load(PLAIN)
    tab = with_file(new_tab(), PLAIN)
    tick(tab, REPLACE)
    tab.sees("Nothing would change")
    graph.load(rss.SupplyNetwork.from_rows([("Bikes", "bell", "Newcomer")]))
    tab.press("Load")
    tab.sees("Nothing was loaded")
    tab.sees("Newcomer", ".q-dialog")
    assert "Newcomer" in graph.pull().suppliers
    tab.press("Load")
    tab.sees("Loaded")
    assert "Newcomer" not in graph.pull().suppliers


def test_sources_that_stay_are_counted_and_a_smaller_export_can_be_confirmed(new_tab, load, graph):
    load(PLAIN)
    tab = with_file(new_tab(), f"{HEADER}\nBikes,chain,Acme\n")
    tab.sees("2 stored sources are not in these files, and will stay")
    tick(tab, REPLACE)
    tab.sees("would be refused")
    assert tab.button("Load").is_disabled()
    tick(tab, "Replace all the same")
    tab.sees("Would remove")
    tab.lacks("would be refused")
    tab.press("Load")
    tab.sees("Loaded")
    assert graph.pull().suppliers == ("Acme",)


def test_another_companys_table_is_warned_of_and_can_be_undone(new_tab, load, graph):
    load(PLAIN)
    graph.disrupt(["Acme"])
    graph.optimize(1)
    tab = with_file(new_tab(), f"{HEADER}\nShips,hull,Yard\n")
    tab.sees("No firm of these files is in network 'default'")
    tab.press("Load")
    tab.sees("Yard", ".roster")
    tab.press("Undo the load")
    tab.sees("is as it was before the load")
    tab.lacks("Yard", ".roster")
    assert (graph.pull().suppliers, graph.plan().stale) == (("Acme", "Bolt"), False)

    tab.press("Events and network")
    tab.page.get_by_text("Delete this network").click()
    tab.press("Delete it")
    tab.sees("There is no supply network yet")


def test_an_unsaved_stop_outlasts_a_new_name(new_tab, load, graph):
    load(SUPPLY)
    tab = new_tab()
    tab.switch("Kyoto Bells").click()
    with_file(tab, SUPPLY.replace("Kyoto Bells", "Miyako Chimes"))
    tick(tab, REPLACE)
    tab.sees("Would remove")
    tab.press("Load")
    tab.sees("You had stopped Kyoto Bells, which the network no longer has")
    tab.press("Merge it into Miyako Chimes")
    tab.sees("Merged Kyoto Bells into Miyako Chimes")
    tab.sees("1 more stopped")
    assert graph.pull().aliases["Kyoto Bells"] == "Miyako Chimes"


def test_a_restart_is_named_and_stock_brings_days_to_work_in_hand(new_tab, load, graph):
    load(PLAIN)
    graph.disrupt(["Bolt"])
    tab = new_tab()
    tab.switch("Acme").click()
    with_file(tab, "supplier,disrupted,Dauer\nBolt,no,3\n")
    tab.sees("Would end 1 stop")
    tab.sees("No column was read as days")
    tab.press("Take out export.csv")
    tab.drop("stock.csv", "manufacturer,product,stock_days\nBikes,chain,10\n")
    tab.sees("Read attributes of 1 product")
    tab.press("Load")
    tab.sees("Days of standstill")
    tab.sees("1 more stopped")


def test_a_file_that_was_dropped_with_no_database_outlasts_a_reload(new_tab, tmp_path):
    (tmp_path / "first.csv").write_text(PLAIN)
    with serving("--input", "first.csv", home=tmp_path) as process:
        tab = with_file(new_tab(url=process.url), SUPPLY)
        tab.press("Use it")
        tab.switch("Lyon Rubber").click()
        tab.sees("1 more stopped")
        tab.page.reload()
        tab.sees("1 more stopped")
        tab.sees("Lyon Rubber", ".roster")
        tab.page.goto("about:blank")


def test_the_same_bad_row_under_a_new_file_name_replaces(new_tab, load, graph):
    rows = "".join(f"Bikes,part {number},Acme\n" for number in range(8))
    load(f"{HEADER}\n{rows}Bikes,bell,Bolt\nBikes,,Acme\n")
    tab = with_file(new_tab(), f"{HEADER}\n{rows}Bikes,,Acme\n", "tuesday.csv")
    tick(tab, REPLACE)
    tab.sees("Would remove 1 supplier")
    tab.press("Load")
    tab.sees("Loaded")
    assert graph.pull().suppliers == ("Acme",)


def test_a_load_can_be_tried_again_once_the_server_is_back(new_tab, server, graph, tmp_path):
    is_away = threading.Event()
    refusal = forbidding("MATCH", "It is away.", "Neo.DatabaseError.General.UnknownError")

    def answer(request):
        return refusal(request) if is_away.is_set() else None

    with relay(server.credentials.uri, answer) as address:
        credentials = replace(server.credentials, uri=f"bolt://{address}")
        with serving(home=tmp_path, credentials=credentials) as process:
            tab = with_file(new_tab(url=process.url), PLAIN)
            is_away.set()
            tab.press("Load")
            tab.sees("It is away", ".q-dialog")
            is_away.clear()
            tab.press("Load")
            tab.sees("Loaded")
            tab.page.goto("about:blank")
    assert graph.pull().suppliers == ("Acme", "Bolt")
