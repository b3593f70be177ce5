"""Stock and use: what adds up, what is left out, and whose it is."""

import pytest

from rss import read
from rss.model.measures import factor
from tests.io.helpers import assert_said, edges, refusal
from tests.io.items import PLANTS, doubts, kinds, left_out, of_items, of_products

# Each holds 50 usable frames. The number is what it leaves out.
REPORTS = {
    "MB52": (
        "Material,Plnt,SLoc,Batch,BUn,Unrestricted,Transit/Transf.,In Quality Insp.,Blocked,"
        "Value Unrestricted\nFrame,1000,01,A,PC,30,4,2,1,900\nFrame,1000,02,B,PC,20,0,0,0,600\n",
        7,
    ),
    "MB52 in German": (
        "Bestandsliste\n\nMaterial;Materialkurztext;Werk;LOrt;Frei verwendbar;In QualPrüfung;"
        "Gesperrt\nFrame;Rahmen;1000;01;49,5;2;1\nFrame;Rahmen;2000;01;0,5;0;0\n",
        3,
    ),
    "MARD": ("MATNR,WERKS,LGORT,LABST,UMLME,INSME,SPEME\nFrame,1000,01,50,1,2,3\n", 6),
    "Odoo": (
        "Product,Location,Quantity\nFrame,WH/Stock,50\nFrame,Virtual Locations/Scrap,8\n"
        "Frame,Partner Locations/Vendors,-5\n",
        3,
    ),
    "Odoo's products": ("Internal Reference,Name,Quantity On Hand\nFrame,A frame,50\n", 0),
    "frePPLe": ("item,location,onhand\nFrame,factory 1,20\nFrame,factory 2,30\n", 0),
    "Dynamics": (
        "Item number,Site,Warehouse,Inventory status,Physical inventory,Available physical\n"
        "Frame,1,11,Available,50,44\nFrame,1,11,Blocking,9,0\n",
        9,
    ),
    "NetSuite": ("Item,Location,On Hand,Available,On Order\nFrame,Main,50,40,100\n", 0),
    "Oracle": ("Item,Subinventory,On-hand Quantity\nFrame,STORES,50\nFrame,MRB,2\n", 2),
    "Japanese": ("品目コード,倉庫,在庫数量\nFrame,東京,20\nFrame,大阪,30\n", 0),
    "Chinese": ("物料编码,仓库,库存数量,库存状态\nFrame,一号,50,可用\nFrame,一号,6,冻结\n", 6),
    "status": (
        "Part,Stock,Stock type\nFrame,50,Unrestricted\nFrame,1,Quality inspection\n"
        "Frame,2,Scrapped\n",
        3,
    ),
    "other words": ("Part,Bin,Lot,Current stock qty\nFrame,Block A,QA-7,50\n", 0),
    "ticks": ("Part,Bin,On hand,Blocked\nFrame,1,50,no\nFrame,2,9,yes\n", 9),
    "total stock": ("Part,Total stock,Blocked\nFrame,54,4\n", 4),
    "totals": ("Part,Bin,On hand\nFrame,1,25\nFrame,2,25\nFrame,Total,50\nTotal,,50\n", 0),
    "with a vendor": ("Plant,Part,Vendor,Batch,On hand\nP,Frame,Zed,1,25\nP,Frame,Zed,2,25\n", 0),
    "snapshots": (
        "Part,Batch,On hand,As of\nFrame,old,99,2027-01-31\nFrame,new,50,2027-02-28\n",
        0,
    ),
    "counts": (
        "Part,Bin,On hand,Count date\nFrame,1,99,13/01/2027\nFrame,1,20,01/02/2027\n"
        "Frame,2,30,02/01/2027\n",
        0,
    ),
}


@pytest.mark.parametrize(("report", "unusable"), REPORTS.values(), ids=REPORTS)
def test_a_stock_report_gives_the_usable_stock_and_adds_nothing(tables, report, unusable):
    reading = read(*tables(stock=report))
    assert of_items(reading, "on_hand") == {"Frame": 50}
    assert left_out(reading).get("unusable", (0, 0))[1] == unusable
    assert reading.network.manufacturers == ("Bike", "Wheel")
    assert reading.network.suppliers == ("Acme", "Birch", "Wheel")


def test_an_item_whose_stock_is_all_blocked_has_none(tables):
    reading = read(*tables(stock="Part,Stock,Status\nFrame,5,Blocked\nSpoke,7,Zone 4\n"))
    assert of_items(reading, "on_hand") == {"Frame": 0, "Spoke": 7}
    assert_said(reading, "stock_has_unknown_status", statuses=["Zone 4"])


@pytest.mark.parametrize("plant", ["Plant", "Warehouse"])
def test_stock_at_a_plant_of_the_network_is_that_plants(file, plant):
    stock = f"{plant},Part,On hand,Daily usage\na,NUT,4,2\nA,nut,6,2\nHub,nut,7,\nB,pin,1,\n"
    reading = read(file(PLANTS), file(stock, "s.csv"))
    assert of_products(reading, "on_hand") == {("A", "nut"): 10}
    assert of_products(reading, "use_per_day") == {("A", "nut"): 2}
    assert of_items(reading, "on_hand") == {"nut": 7, "pin": 1}


@pytest.mark.parametrize(
    ("header", "days"),
    [
        *(("use_per_day", 1), ("Avg. daily usage", 1), ("Consumption (units/week)", 7)),
        *(("Monthly usage", 30), ("Jahresverbrauch", 365), ("Usage last 12 months", 365)),
        *(("Verbrauch pro Woche", 7), ("月間使用量", 30), ("日均消耗", 1)),
    ],
)
def test_the_header_gives_the_period_of_a_use(file, header, days):
    reading = read(file(PLANTS), file(f"Part,{header}\nnut,{3 * days}\n", "s.csv"))
    assert of_items(reading, "use_per_day") == {"nut": 3}


def test_stock_in_a_supply_table_does_not_add_up_over_suppliers(file):
    text = "Plant,Part,Vendor,On hand,Use per week\nA,nut,X,40,14\nA,nut,Y,40,14\nB,nut,X,5,7\n"
    reading = read(file(text))
    assert of_products(reading, "on_hand") == {("A", "nut"): 40, ("B", "nut"): 5}
    assert of_products(reading, "use_per_day") == {("A", "nut"): 2, ("B", "nut"): 1}
    error = refusal(file(text.replace("Y,40", "Y,41")))
    assert_said(error, "item_has_two_values", lines=[2, 3], item="nut")


def test_a_stock_table_wins_over_the_stock_in_a_vendor_list(tables):
    vendors = "Part,Vendor,On hand\nFrame,Acme,8\nFrame,Cedar,8\nSpoke,Birch,1\n"
    reading = read(*tables(vendors=vendors, stock="Part,On hand\nSpoke,900\n"))
    assert of_items(reading, "on_hand") == {"Frame": 8, "Spoke": 900}


def test_stock_days_of_a_finished_item_are_the_items(tables):
    reading = read(*tables(stock="Part,Days of supply,On hand\nBike,4,\nFrame,9,3\n"))
    assert of_items(reading, "stock_days") == {"Bike": 4}
    assert of_products(reading, "stock_days") == {("Bike", "Frame"): 9}
    assert of_items(reading, "on_hand") == {"Frame": 3}
    assert not reading.warnings


def test_units_convert_within_one_measure_and_are_else_a_doubt(tables):
    bill = "Parent,Component,Qty,UoM\nBike,Frame,500,g\nBike,Spoke,30,EA\n"
    stock = "Part,On hand,Unit\nFrame,2,kg\nFrame,1,t\nSpoke,4,BOX\nBike,5,pcs\n"
    reading = read(*tables(bom=bill, stock=stock))
    assert of_products(reading, "quantity") == {("Bike", "Frame"): 0.5, ("Bike", "Spoke"): 30}
    assert of_items(reading, "on_hand") == {"Bike": 5, "Frame": 1002, "Spoke": 4}
    assert reading.network.items.units == ("pcs", "kg", "BOX")
    assert doubts(reading) == ["units_of_measure"]
    assert_said(reading, "units_do_not_convert", items=["Spoke (EA, BOX)"])


@pytest.mark.parametrize(
    ("unit", "into", "size"),
    [
        ("Stk.", "EA", 1),
        ("m²", "cm2", 10_000),
        ("box", "BOX", 1),
        ("kg", "l", None),
        (None, "g", 1),
    ],
)
def test_factors(unit, into, size):
    assert factor(unit, into) == size


def test_stock_with_no_use_says_that_it_cannot_count(tables):
    assert_said(read(*tables(sales=None)), "stock_cannot_count_yet")
    assert not read(*tables()).warnings


@pytest.mark.parametrize("header", ["On hand", "in_transit"])
def test_plants_and_parts_beside_a_vendor_list_are_the_bill_whatever_they_count(tables, header):
    stock = f"Plant,Part,{header}\nA,Frame,4\nA,Frame,-1\n"
    reading = read(*tables(bom=None, sales=None, stock=stock))
    assert edges(reading) == {("A", "Frame", "Acme")}
    assert_said(reading, "side_table_read_as_bill")


def test_stock_alone_is_no_bill_for_a_vendor_list(tables):
    assert "stock table" in refusal(*tables(bom=None, sales=None))
    with_use = "Plant,Part,On hand,Daily usage\nA,Frame,4,1\n"
    reading = read(*tables(bom=None, sales=None, stock=with_use))
    assert edges(reading) == {("A", "Frame", "Acme")}
    assert of_products(reading, "on_hand") == {("A", "Frame"): 4}


@pytest.mark.parametrize("cell", ["-3", "lots", "$40"])
def test_a_bad_stock_is_an_error_with_its_line(tables, cell):
    error = refusal(*tables(stock=f"Part,On hand\nFrame,1\nSpoke,{cell}\n", sales=None))
    assert_said(error, "cell_cannot_be_read", place="a.csv, line 3")


def test_plants_with_an_unknown_column_of_numbers_are_said_to_be_a_bill(tables):
    reading = read(*tables(stock="Plant,Part,Vorrat\nA,Frame,4\n"))
    assert_said(reading, "plants_read_as_a_bill", header="Vorrat")


def test_two_columns_of_stock_must_be_told_apart(tables):
    sources = tables(stock="Part,Stock (kg),Stock (pcs)\nFrame,1,2\n")
    assert_said(refusal(*sources), "several_columns_fit_role", role="on_hand")
    assert of_items(read(*sources, columns={"on_hand": "Stock (pcs)"}), "on_hand") == {"Frame": 2}


def test_a_named_column_leaves_the_bills_column_of_that_header_alone(tables):
    reading = read(*tables(stock="Part,Qty\nFrame,4\n"), columns={"on_hand": "Qty"})
    assert of_items(reading, "on_hand") == {"Frame": 4}
    assert of_products(reading, "quantity")["Wheel", "Spoke"] == 30


def test_names_take_the_networks_spelling_and_others_are_said(tables):
    bill = "Parent,Component,Qty\nBike,Frame,1\nBike,4711,1\n"
    stock = "Part,On hand\nFRAME ,1\nframe,2\n000000000000004711,5\nBell,9\n"
    reading = read(*tables(bom=bill, stock=stock))
    assert of_items(reading, "on_hand") == {"4711": 5, "Frame": 3}
    assert_said(reading, "items_match_nothing", items=["Bell"])


def test_stock_and_sales_alone_are_an_update(tables):
    stock = "Plant,Part,On hand\nA,nut,4\nA,Nut,1\n,pin,2\n"
    reading = read(*tables(bom=None, vendors=None, stock=stock))
    assert reading.attributes_only
    assert kinds(reading) == ["sales table", "stock table"]
    assert of_products(reading, "on_hand") == {("A", "Nut"): 5}
    assert of_items(reading, "on_hand") == {"pin": 2}
    assert of_items(reading, "demand_per_day") == {"Bike": 10}
