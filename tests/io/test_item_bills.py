"""Bills with quantities: which lines count, and what adds up."""

import json

import pytest

from rss import read
from tests.io.helpers import assert_said, edges, refusal, snapshot
from tests.io.items import QUANTITIES, doubts, left_out, of_items, of_products

BILLS = {
    "SAP": "MATNR,IDNRK,MENGE,MEINS,BMENG\nBike,Wheel,20,ST,10\nBike,Frame,10,ST,10\n"
    "Wheel,Spoke,30,ST,1\n",
    "SAP in German": "Werk;Material;Komponente;Komponentenmenge;Basismenge\n1000;Bike;Wheel;2;1\n"
    "1000;Bike;Frame;1;1\n1000;Wheel;Spoke;3000;100\n2000;Wheel;Spoke;30;1\n",
    "Odoo": "Product,Quantity,BoM Lines/Component,BoM Lines/Quantity\nBike,2,Wheel,4\n,,Frame,2\n"
    "Wheel,1,Spoke,30\n",
    "Dynamics": "Production BOM No.,Line No.,Type,No.,Quantity per\nBike,1,Item,Wheel,2\n"
    "Bike,2,Item,Frame,1\nWheel,1,Item,Spoke,30\n",
    "NetSuite": "Assembly Item,Member Item,Member Quantity\nBike,Wheel,2\nBike,Frame,1\n"
    "Wheel,Spoke,30\n",
    "Japanese": "親品目,子品目,員数\nBike,Wheel,2\nBike,Frame,1\nWheel,Spoke,30\n",
    "Chinese": "母件编码,子件编码,用量\nBike,Wheel,2\nBike,Frame,1\nWheel,Spoke,30\n",
    "own names": "manufacturer,product,Qty\nBike,Wheel,2\nBike,Frame,1\nWheel,Spoke,30\n",
    "two lines": "Parent,Part,Qty\nBike,Wheel,1\nBike,Frame,1\nBike,Wheel,1\nWheel,Spoke,30\n",
    "indented": "Level,Part,Qty\n0,Bike,1\n1,Wheel,1\n2,Spoke,10\n2,Spoke,20\n1,Frame,1\n"
    "1,Wheel,1\n2,Spoke,10\n2,Spoke,20\n",
    "exploded": "End item,Parent,Part,Qty\nX,Bike,Wheel,2\nX,Bike,Frame,1\nX,Wheel,Spoke,30\n"
    "Y,Wheel,Spoke,30\n",
}


@pytest.mark.parametrize("bill", BILLS.values(), ids=BILLS)
def test_a_bill_gives_the_units_in_one_parent(tables, bill):
    reading = read(*tables(bom=bill))
    assert of_products(reading, "quantity") == QUANTITIES
    assert not doubts(reading)


def test_a_nested_bill_gives_quantities(tables, file):
    bike = [{"part": "Wheel", "qty": 2}, {"part": "Frame", "qty": 1}]
    wheel = [{"part": "Spoke", "qty": 30}]
    records = [{"assembly": "Bike", "lines": bike}, {"assembly": "Wheel", "lines": wheel}]
    reading = read(file(json.dumps(records), "bom.json"), *tables(bom=None))
    assert of_products(reading, "quantity") == QUANTITIES


def test_a_line_that_is_repeated_for_each_vendor_counts_once(tables):
    bill = "Parent,Part,Qty,Vendor,On hand\nBike,Wheel,2,,4\nBike,Frame,1,Acme,7\n"
    bill += "Bike,Frame,1,Cedar,7\nWheel,Spoke,10,Birch,9\nWheel,Spoke,20,Birch,9\n"
    reading = read(*tables(bom=bill, vendors=None, stock=None))
    assert of_products(reading, "quantity") == QUANTITIES
    assert of_items(reading, "on_hand") == {"Wheel": 4, "Frame": 7, "Spoke": 9}


def test_an_indented_bill_keeps_its_finished_item_and_that_ones_stock(tables):
    bill = "Plant,Level,Part,Qty,Stock\nP,0,Bike,1,5\nP,1,Wheel,2,\nP,2,Spoke,30,9\nP,1,Frame,1,7\n"
    reading = read(*tables(bom=bill, stock=None))
    assert of_products(reading, "quantity") == QUANTITIES
    assert of_items(reading, "on_hand") == {"Bike": 5, "Frame": 7, "Spoke": 9}


def test_copies_of_an_assembly_that_differ_are_a_doubt(tables):
    bill = "Level,Part,Qty\n0,Bike,1\n1,Wheel,1\n2,Spoke,30\n1,Frame,1\n1,Wheel,1\n2,Spoke,28\n"
    reading = read(*tables(bom=bill))
    assert of_products(reading, "quantity") == QUANTITIES
    assert_said(reading, "copies_of_a_line_differ", parts=["Spoke"])


@pytest.mark.parametrize("buyer", ["Plant", "manufacturer"])
def test_the_quantity_of_purchases_is_no_quantity_of_a_bill(file, buyer):
    reading = read(file(f"{buyer},Part,Vendor,Quantity\nA,nut,X,500\nA,nut,X,-3\n"))
    assert not reading.network.given
    assert not reading.warnings


DATED = """Parent,Component,Qty,Valid from,Valid to
Bike,Wheel,3,2020-01-01,2027-02-28
Bike,Wheel,2,2027-03-01,9999-12-31
Bike,Frame,1,,2027-03-01
Bike,Bell,1,2027-03-02,
Wheel,Spoke,30,00.00.0000,
"""


def test_only_the_lines_that_hold_today_count(tables, monkeypatch):
    reading = read(*tables(bom=DATED), today="2027-03-01")
    assert of_products(reading, "quantity") == QUANTITIES
    assert left_out(reading) == {"ended": (1, 0), "not_begun": (1, 0)}
    assert str(reading.network.today) == "2027-03-01"
    assert reading.recipe is None  # the day is not remembered

    monkeypatch.setenv("RSS_TODAY", "2027-02-28")
    assert of_products(read(*tables(bom=DATED)), "quantity")["Bike", "Wheel"] == 3


def test_a_part_of_itself_is_no_source_of_itself(tables):
    bill = "Assembly,Component\nBike,Frame\nframe,Frame\nBike,Spoke\nBike,Bike\n"
    reading = read(*tables(bom=bill, stock=None, sales=None))
    assert edges(reading) == {("Bike", "Frame", "Acme"), ("Bike", "Spoke", "Birch")}
    assert left_out(reading) == {"own_part": (2, 0)}


def test_an_item_whose_only_line_was_itself_is_not_made(file):
    bill = "Assembly,Part,Vendor\nBike,Frame,\nFrame,Frame,\nBike,Spoke,Birch\n"
    assert edges(read(file(bill))) == {("Bike", "Frame", None), ("Bike", "Spoke", "Birch")}


def test_a_circle_is_an_error_only_with_units(tables):
    bill = "Parent,Component,Qty\nBike,Frame,1\nBike,Wheel,2\nWheel,Spoke,3\nSpoke,Wheel,1\n"
    places = ["bom.csv, line 4", "bom.csv, line 5"]
    assert_said(refusal(*tables(bom=bill)), "bill_contains_itself", places=places)
    assert ("Spoke", "Wheel", "Wheel") in edges(read(*tables(bom=bill, stock=None, sales=None)))


@pytest.mark.parametrize("cell", ["AR", "-2"])
def test_a_bad_quantity_is_an_error_only_with_units(tables, cell):
    bill = f"Parent,Component,Qty\nBike,Frame,1\nBike,Spoke,{cell}\n"
    assert_said(refusal(*tables(bom=bill)), "cell_cannot_be_read", place="bom.csv, line 3")

    reading = read(*tables(bom=bill, stock=None, sales=None))
    plain = read(*tables(bom="Parent,Component\nBike,Frame\nBike,Spoke\n", stock=None, sales=None))
    assert snapshot(reading.network) == snapshot(plain.network)
    assert not reading.network.given
    assert not reading.network.unusable
    assert_said(reading, "column_left_out_until_mended", column="quantity")


def test_a_base_quantity_of_zero_is_an_error(tables):
    bill = "Parent,Component,Qty,Base quantity\nBike,Frame,1,0\n"
    assert_said(refusal(*tables(bom=bill)), "base_is_zero", place="bom.csv, line 2")


@pytest.mark.parametrize(
    "role", ["quantity", "on_hand", "use_per_day", "lead_days", "unit_value", "in_transit"]
)
def test_a_supply_table_may_hold_other_things_under_the_new_names(file, role):
    text = f"manufacturer,product,supplier,{role},supplier_{role}\nA,nut,X,long,a\nA,nut,Y,3,b\n"
    network = read(file(text)).network
    assert len(edges(network)) == 2
    assert network.attributes == {role: ("a", "b")}
    assert not (network.given or network.unusable or network.items or network.shipments)


def test_the_raw_adventureworks_bill_loses_its_ended_lines(shared, file):
    loader = """
    [tables.bill]
    file = "BillOfMaterials.csv"
    headers = ["id", "assembly", "component", "start date", "end date", "unit", "tier", "qty"]
    [tables.offers]
    file = "ProductVendor.csv"
    headers = ["component", "vendor"]
    """
    folder = shared / "data/adventureworks"
    reading = read(folder, loader=file(loader, "erp.toml"), today="2027-03-01")
    assert len(of_products(reading, "quantity")) == 2383
    assert left_out(reading)["ended"] == (193, 0)  # of 199, of which the others have no assembly
