"""The page in Chromium, on a real Neo4j. A request beyond loopback or a console error fails."""

import re

import openpyxl

import rss
from tests.graph.bikes import TABLES, reader
from tests.graph.own_graphs import CONTRACTS, company_data
from tests.solver.hard import hard_network
from tests.web.cases import CANCEL_ONCE_RUNNING, PLAIN, STOPPED, SUPPLY
from tests.web.serving import serving


def test_from_a_dropped_file_to_a_saved_and_compared_plan(new_tab, server, graph, tmp_path):
    tab = new_tab()
    tab.sees("There is no supply network yet")
    tab.press("Load your data")
    tab.drop("export.csv", SUPPLY.replace("supplier,", "Zq,", 1) + "Carts,wheel,TBD,,,,0,100,\n")
    tab.sees("export.csv has no column for the supplier")
    tab.sees("Choose with “Who sells”")
    assert tab.button("Load").is_disabled()
    tab.choose("Who sells", "Zq")
    tab.sees("Doubts")
    tab.sees("'TBD'", ".reading")
    tab.page.get_by_text("Further columns and settings", exact=True).click()
    tab.fill("Text for an empty cell", "TBD")
    tab.sees("Read 2 manufacturers, 6 products, 6 suppliers")
    assert server("MATCH (n) RETURN n") == []
    tab.press("Load")
    tab.sees("No supplier is stopped")
    loaded = server.everything()

    tab.page.mouse.click(*tab.spot(45.8, 4.8))
    tab.sees("What-if, not saved: 1 more stopped")
    assert tab.switch("Lyon Rubber").is_checked()
    assert tab.total("Money lost") == ["60,000", "2,000"]
    tab.press("Discard")
    tab.sees("As saved in the graph")
    tab.press("Draw a circle")
    tab.sees("Drag from the centre")
    tab.page.mouse.move(*tab.spot(35, 135))
    tab.page.mouse.down()
    tab.page.mouse.move(*tab.spot(35, 120))
    tab.page.mouse.up()
    tab.sees("4 more stopped")
    assert tab.total("Money lost")[0] == "56,000"
    tab.sees("Carts is the first to stop, at once, for lack of wheel", ".damage")

    tab.fill("Suppliers to help", 2.5)
    tab.sees("“Suppliers to help” must be a whole number")
    assert tab.picks() == []
    tab.fill("Suppliers to help", 2)
    tab.sees("Help 2 suppliers")
    assert sorted(tab.picks()) == ["Kobe Chain Works", "Kyoto Bells"]
    tab.press("Bar Kyoto Bells", ".answer")
    tab.sees("Barred: Kyoto Bells")
    assert sorted(tab.picks()) == ["Kobe Chain Works", "Nara Wheels"]
    assert tab.total("Money lost") == ["56,000", "40,300"]
    tab.sees("That costs 34,300", ".answer")
    tab.press("Pin Nara Rubber", ".roster")
    tab.sees("Pinned: Nara Rubber")
    assert sorted(tab.picks()) == ["Kobe Chain Works", "Nara Rubber"]

    tab.press("Bikes", ".damage")
    tab.sees("Austin Links", ".chain .twig.lead")
    tab.sees("Kobe Chain Works", ".chain .node.helped")
    tab.page.keyboard.press("Escape")
    assert server.everything() == loaded
    assert new_tab().total("Suppliers stopped") == ["0"]

    tab.press("Save")
    tab.sees("As saved in the graph")
    assert len(server(STOPPED)) == 4
    first = graph.plan()
    assert (first.after.lost_value, first.exclude, first.stale) == (46_000, ("Kyoto Bells",), False)
    link = tab.page.get_by_role("link", name="Neo4j Browser")
    assert link.get_attribute("href") == graph.browser_link()

    tab.press("Pinned: Nara Rubber ×")
    tab.press("Barred: Kyoto Bells ×")
    tab.fill("Suppliers to help", "")
    tab.fill("Teams", 1)
    tab.sees("Help 3 suppliers with 1 team")
    assert tab.picks() == ["Nara Wheels", "Kobe Chain Works", "Kyoto Bells"]
    assert tab.page.locator(".drawing .visit").count() == 3
    assert tab.button("Teams 0: 56 k", ".curve").is_disabled()
    tab.press("Teams 2: 300", ".curve")
    tab.sees("with 2 teams")
    tab.press("Compare with plan 1")
    tab.sees("46,000", ".comparison")
    assert "different damage" not in tab.page.locator(".comparison").inner_text()
    tab.page.keyboard.press("Escape")

    for item in ("Report (HTML)", "Workbook (Excel)"):
        tab.press("Download")
        with tab.page.expect_download() as download:
            tab.page.get_by_text(item).click()
        download.value.save_as(tmp_path / download.value.suggested_filename)
    assert "Kyoto Bells" in (tmp_path / "report.html").read_text("utf-8")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert any("Kyoto Bells" in row for sheet in book for row in sheet.values)


def test_a_changed_graph_is_not_overwritten_and_the_what_if_is_kept(new_tab, load, server, graph):
    load(SUPPLY)
    tab = new_tab()
    tab.press("Paste names")
    tab.fill("One name or number on each line", "KOBE CHAIN WORKS Ltd.\nNara\nNobody at all")
    tab.sees("3 names: 1 accepted, 1 to review, 1 not found")
    tab.press("Nara Wheels", ".matches")
    tab.press("Stop 2 suppliers")
    tab.sees("2 more stopped")

    server("MATCH (s:Supplier {id: 'Austin Links'}) SET s.disrupted = true")
    changed = server.everything()
    tab.press("Save")
    tab.sees("has changed in the graph since it was read, so nothing was saved")
    assert server.everything() == changed
    tab.press("Read again, and keep my what-if")
    tab.sees(re.compile("^3$"), ".total:first-child .figure")
    tab.page.reload()
    tab.sees("2 more stopped")
    tab.press("Save")
    tab.sees("As saved in the graph")
    assert server(STOPPED) == [("Austin Links",), ("Kobe Chain Works",), ("Nara Wheels",)]
    assert not graph.plan().stale


def test_three_plain_columns_by_keyboard_on_a_phone(new_tab, load):
    load(PLAIN)
    tab = new_tab(width=390)
    tab.sees("For a map, load the columns")
    tab.sees("Load value_per_day")
    tab.page.get_by_label("Search by name or place").focus()
    for key in ("Tab", "Tab", "Space"):
        tab.page.keyboard.press(key)
    tab.sees("Help 1 supplier")
    assert tab.total("Products without supply") == ["2", "0"]
    assert tab.page.evaluate("document.activeElement.ariaLabel") == "Acme is stopped"
    assert tab.page.evaluate("document.documentElement.scrollWidth") <= 390
    controls = tab.page.locator("body").aria_snapshot()
    assert re.findall(r'- (?:button|switch|textbox|spinbutton|checkbox|link)(?! ")', controls) == []
    tab.fill("Teams", 1)
    tab.sees("Say how many days a team needs")
    assert tab.picks() == []
    tab.fill("Days for a visit", 7)
    tab.sees("with 1 team")
    assert tab.total("Days of standstill") == ["120", "14"]


def test_spend_stands_beside_counts_and_a_stored_theta_holds_for_the_curve(new_tab, load, graph):
    load("manufacturer,product,supplier,product_weight\nA,p,X,70\nA,q,Y,10\nB,p,Z,20\n")
    graph.disrupt(["X", "Y", "Z"])
    graph.optimize(1, theta=1)
    tab = new_tab()
    tab.sees("100.0% by weight (such as spend): 100 of 100; 30.0% with the plan", ".summary")
    tab.sees("Proven optimal", ".answer")
    tab.sees("scores 70.0%, up from 0.0%, for products alone", ".stored")
    assert tab.page.locator("td[data-header='Their weight']").all_inner_texts() == ["70"]
    tab.press("Suppliers to help 2: 10%", ".curve")
    tab.sees("Help 2 suppliers")
    assert tab.picks() == ["X", "Z"]
    tab.press("As the saved plan, chosen for products alone ×")
    tab.sees("half and half", ".curve")
    tab.press("Compare with plan 1")
    tab.sees("better figures do not mean a better plan", ".comparison")


def test_one_buyer_and_then_a_side_table(new_tab):
    stock = "manufacturer,product,stock_days\nUs,bolt,10\n"
    tab = new_tab()
    tab.press("Load your data")
    tab.drop("stock.csv", stock)
    tab.sees("Drop the supply table with them")
    tab.press("Take out stock.csv")
    tab.drop("parts.csv", "Material,Vendor\nbolt,Acme\n")
    tab.sees("fill in “Name of the only buyer”")
    tab.fill("Name of the only buyer", "Us")
    tab.sees("Read 1 manufacturer")
    tab.press("Load")
    tab.sees("No supplier is stopped")
    tab.press("Load data")
    tab.drop("stock.csv", stock)
    tab.sees("Read attributes of 1 product")
    tab.press("Load")
    tab.sees("Days of standstill")
    tab.switch("Acme").click()
    tab.sees("Us stops on day 10")


def test_units_from_a_dropped_stock_report_to_a_saved_plan(new_tab, graph, tmp_path):
    graph.load(reader(tmp_path)("bom", "vendors", "stock", "sales"))
    graph.disrupt(["Sakura"], recovery_days=20, help_days=8)
    tab = new_tab()
    tab.fill("Teams", 1)
    tab.sees("Help 1 supplier with 1 team")
    # A day's sales are 15 units and 2,500 EUR. The bearings and wheels in stock last 5 + 2 days.
    assert tab.total("Money lost (EUR)") == ["32,500", "2,500"]
    assert tab.total("Units lost") == ["195", "15"]
    tab.sees("Bearing", ".damage")

    tab.press("Load data")
    tab.drop("count.csv", TABLES["stock"].replace("Bearing,300", "Bearing,60"))
    tab.sees("stock table")
    tab.press("Load")
    tab.sees("42,500", ".damage")
    tab.sees("Help 1 supplier")
    tab.press("Save")
    tab.sees("As saved in the graph")
    plan = graph.plan()
    assert (plan.after.lost_value, plan.currency, plan.stale) == (12_500, "EUR", False)
    tab.page.reload()
    tab.sees("Help 1 supplier")
    tab.sees("As saved in the graph")
    tab.page.locator(".damage .firm").first.click()
    tab.sees("stops on day", ".chain")
    tab.escape()
    tab.fill("Teams", "")
    tab.fill("Days to look ahead", "")
    tab.sees("2 manufacturers lack", ".damage")
    assert tab.total("Manufacturers left short") == ["2", "0"]


def test_names_stay_text(new_tab):
    name = "<img src=x onerror=alert(1)>'{{7*7}}`${x}</script>"
    rows = f"{name}M,{name}P,{name}S,10,10,{name}T,1,5,1\nOther,{name}P,{name}L,40,40,,1,5,1\n"
    tab = new_tab()
    tab.press("Load data")
    tab.drop("loader.toml", "query = 'select 1'")
    tab.sees("The page takes no loader file")
    tab.drop("<img src=x>.csv", SUPPLY.splitlines(keepends=True)[0] + rows)
    tab.sees(re.compile("^<img src=x>.csv: supply"))
    tab.fill("Load into the network named", name)
    tab.sees('In network "<img')
    tab.press("Load")
    tab.sees(name, "header")
    tab.sees("No supplier is stopped")
    tab.page.mouse.click(*tab.spot(10, 10))
    tab.sees(f"{name}S · {name}T", ".tip")
    tab.sees(f"{name}S", ".drawing")
    tab.press(f"{name}M", ".damage")
    tab.sees(f"{name}L", ".chain")
    assert tab.page.locator("img, #app script").count() == 0


def test_search_by_place_and_stop_many_at_once(new_tab, load):
    load(SUPPLY)
    tab = new_tab()
    tab.page.get_by_label("Search by name or place").fill("nara")
    tab.press("Stop all 2")
    tab.sees("2 more stopped")
    tab.press("Around a town")
    tab.fill("Town and country, or latitude and longitude", "45.7, 4.8")
    tab.press("Stop them")
    tab.sees("3 more stopped")
    tab.press("Nara Wheels", ".roster")
    tab.press("Restart it")
    tab.sees("2 more stopped")


def test_a_file_needs_no_database_and_a_long_search_can_be_cancelled(new_tab, tmp_path):
    network = hard_network()
    rss.export(network.replace(disrupted=None), tmp_path / "supply.csv")
    stopped = [key for key, flag in zip(network.suppliers, network.disrupted, strict=True) if flag]
    (tmp_path / "stopped.txt").write_text("\n".join(stopped))
    with serving("--input", "supply.csv", "--disrupted", "stopped.txt", home=tmp_path) as process:
        tab = new_tab(url=process.url)
        tab.sees("What-if, not saved: 3,000 more stopped")
        assert len(tab.picks()) == 5
        assert not tab.button("Save").is_visible()
        tab.fill("Suppliers to help", 100)
        tab.page.wait_for_function(CANCEL_ONCE_RUNNING)
        tab.button("Search again").wait_for()
        tab.page.get_by_text(re.compile("search was cancelled|quick first plan")).wait_for()
        assert len(tab.picks()) != 5
        tab.page.goto("about:blank")


def test_a_mapping_is_opened_and_a_what_if_is_saved_into_its_event(new_tab, server, run, tmp_path):
    mapping = CONTRACTS.create(server, tmp_path)
    run("disrupt", "Alder Chips", "--mapping", mapping, "--event", "quake")
    before = company_data(server)
    (tmp_path / "broken.toml").write_text("[supplier]\nlabel = 5\n")
    (tmp_path / "other.toml").write_text("[project]\n")
    with serving(home=tmp_path, credentials=server.credentials) as process:
        tab = new_tab(url=process.url)
        tab.choose("Network", "broken (broken.toml)")
        tab.sees("broken.toml, line")
        tab.choose("Network", f"{mapping.stem} ({mapping.name})")
        tab.sees("Alder Chips", ".roster")
        tab.switch("Cedar Cases (V3)").click()
        tab.press("Cedar Cases (V3)", ".roster")
        tab.page.get_by_text("Status, dates and times").click()
        tab.fill("Back on, or after", "40 days")
        tab.press("Apply")
        tab.sees("1 edited")
        tab.escape()
        tab.press("Save")
        tab.page.get_by_text("would overwrite your graph's own properties").click()
        tab.lacks(re.compile("would overwrite|--event"))
        tab.choose("Event", "quake")
        tab.sees("Alder Chips", ".answer")
        tab.switch("Cedar Cases (V3)").click()
        tab.fill("Days for a visit", 2)
        tab.fill("Teams", 1)
        tab.sees("Help 2 suppliers with 1 team")
        tab.press("Save")
        tab.sees("As saved in the graph")
        tab.page.goto("about:blank")
    stops = server("MATCH (:Disruption)-[:STOPS]->(v) RETURN v.vendorId ORDER BY v.vendorId")
    assert stops == [("V1",), ("V3",)]
    assert server("MATCH (p:RecoveryPlan) RETURN p.event, COUNT { (p)-[:FORECASTS]->() }") == [
        ("quake", 2)
    ]
    assert company_data(server) == before


def test_the_page_starts_on_the_mapping_and_the_event_of_its_flags(new_tab, server, run, tmp_path):
    flags = ("--mapping", CONTRACTS.create(server, tmp_path), "--event", "quake")
    run("disrupt", "Alder Chips", *flags)
    with serving(*flags, home=tmp_path, credentials=server.credentials) as process:
        tab = new_tab(url=process.url)
        tab.sees("Alder Chips", ".answer")
        tab.switch("Cedar Cases (V3)").click()
        tab.sees("What-if, not saved")
        tab.press("Save")
        tab.sees("As saved in the graph")
        tab.page.goto("about:blank")
    stops = server("MATCH (:Disruption)-[:STOPS]->(v) RETURN v.vendorId ORDER BY v.vendorId")
    assert stops == [("V1",), ("V3",)]


def test_the_page_shows_a_range_and_a_save_confirms_no_suspect(new_tab, load, graph):
    load(SUPPLY)
    graph.disrupt(["Kobe Chain Works"], output_share=0.5, recovery_days="4-8 weeks")
    graph.disrupt(["Nara Wheels"], suspect=True)
    tab = new_tab()
    tab.sees("8 chances in 10")
    tab.sees("Suspected (50%)", ".roster")
    tab.sees("Runs at 50%", ".roster")
    tab.page.locator("polygon.band-before").wait_for(state="attached")
    _, plan = graph.draft().save(["Kobe Chain Works", "Nara Wheels", "Lyon Rubber"], None)
    network = graph.pull()
    assert (plan, sorted(network.chance)[0], network.output_share.max()) == (None, 0.5, 0.5)
