"""Tables in the shapes that ERP systems export. All are invented."""

import csv
import io
import sqlite3
from contextlib import closing
from datetime import date

import polars as pl
import pytest

from rss import read
from rss.io.cells.amounts import mark_shown
from rss.io.cells.dates import DateReader
from tests.io.helpers import assert_said, edges, refusal
from tests.io.items import (
    BILL,
    QUANTITIES,
    SALES,
    STOCK,
    VENDORS,
    doubts,
    left_out,
    of_items,
    of_products,
)

# Each has 50 usable frames and 1,900 spokes.
STOCKS = {
    "a value shows the decimal mark": """Material;Werk;Frei verwendbar;Wert frei verwend.
        Frame;1000;50;5.000,00
        Spoke;1000;1.900;19,50""",
    "Oracle": """Item,Subinventory,On-hand,Material Status
        Frame,Stores,50,Active
        Frame,Stores,9,Quarantine
        Spoke,Stores,1900,Active""",
    "Odoo": """Product,Location,Inventoried Quantity
        [Frame] Steel frame,WH/Stock,50.0
        [Spoke] Spoke 2 mm,WH/Stock,1900.0
        [Spoke] Spoke 2 mm,Partners/Vendors,-1900.0""",
    "ERPNext": """Item,Warehouse,Balance Qty,Opening Qty
        Frame,Stores - A,50,0
        Spoke,Stores - A,1900,0
        Spoke,Rejected - A,9,0""",
    "months": """Item,Month,Closing stock
        Frame,Dec 2026,70
        Frame,Jan 2027,50
        Spoke,2027-01,1900""",
    "subtotals with no place": """Material,Plant,SLoc,Unrestricted
        Frame,1000,0001,20
        Frame,1000,0002,30
        Frame,,,50
        Spoke,1000,0001,1900
        Spoke,,,1900""",
    "subtotals with a word": """Material,Description,Warehouse,On hand
        Frame,Steel,A,20
        Frame,Steel,B,30
        Frame,Total,C,50
        Spoke,Thin,A,1900
        Spoke,Thin,All warehouses,1900""",
    "a status under an unknown header": """Artikel;Kennzeichen;Text;Bestand
        Frame;frei;Rahmen;50
        Frame;gesperrt;Rahmen;7
        Spoke;frei;Prüfspeiche;1900""",
    "no subtotals": """Material,Brand,Warehouse,On hand
        Frame,Total,A,50
        Spoke,Birch,A,950
        Spoke,Birch,,950""",
}
BILLS = {
    "Oracle": """ASSEMBLY_ITEM,COMPONENT_ITEM,COMPONENT_QUANTITY,EFFECTIVITY_DATE,DISABLE_DATE
        Bike,Wheel,2,01-JAN-98,31-DEC-99
        Bike,Frame,1,01-JAN-20,
        Wheel,Spoke,30,01-JAN-20,
        Wheel,Spoke,32,01-JAN-90,31-DEC-97""",
    "Business Central": """Parent Item No.,Line No.,Type,No.,Quantity per
        Bike,10000,Item,Wheel,2
        Bike,20000,Item,Frame,1
        Wheel,10000,Item,Spoke,30""",
    "Dynamics": """Parent item,Item number,Quantity,Per
        Bike,Wheel,2,1
        Bike,Frame,1,1
        Wheel,Spoke,300,10""",
    "NetSuite": """Name,Member Item,Member Quantity
        Bike,Wheel,2
        Bike,Frame,1
        Wheel,Spoke,30""",
    "ERPNext": """ID,Item,Quantity,Is Active,Item Code (Items),Qty (Items)
        BOM-1,Bike,1,1,Wheel,2
        ,,,,Frame,1
        BOM-2,Wheel,10,0,Spoke,320
        BOM-3,Wheel,10,1,Spoke,300""",
    "revisions": """Parent,Revision,Component,Qty
        Bike,A,Wheel,2
        Bike,B,Wheel,2
        Bike,B,Frame,1
        Wheel,A,Spoke,30""",
    "an obsolete line stays unless another replaces it": """Parent,Component,Qty,Status
        Bike,Wheel,2,Active
        Bike,Wheel,3,Obsolete
        Bike,Frame,1,Obsolete
        Bike,Bell,1,Inactive
        Wheel,Spoke,30,Active""",
}
# Each sells 10 bikes a day at 400.
ORDERS = {
    "Dynamics": """ITEMNUMBER,ORDEREDSALESQUANTITY,SALESPRICE,REQUESTEDSHIPPINGDATE,SOLINESTATUS
        Bike,40,400,2026-03-01T12:00:00Z,Invoiced
        Bike,60,400,2026-03-10T12:00:00Z,Backorder
        Bike,60,400,2026-03-10T12:00:00Z,Canceled""",
    "Business Central": """Document Type,Type,No.,Quantity,Unit Price Excl. VAT,Shipment Date
        Order,Item,Bike,40,400,2026-03-01
        Order,Item,Bike,60,400,2026-03-10
        Quote,Item,Bike,60,300,2026-03-11
        Credit Memo,Item,Bike,-6,400,2026-03-10""",
    "NetSuite": """Date,Type,Item,Quantity,Item Rate,Status,Location
        3/1/2026,Sales Order,Bike,40,$400.00,Billed,Boston
        3/20/2026,Sales Order,Bike,160,$400.00,Pending Fulfillment,Boston""",
    "years of an era": """受注日,品目コード,受注数量,単価
        R8.3.1,Bike,40,¥400
        令和8年3月10日,Bike,60,400円""",
    "a subtotal": """Product,Region,Units per day,Price
        Bike,EU,4,400
        Bike,US,6,400
        Bike,Total,10,""",
    "months of two years": """Product,Fiscal year,Month,Units per month,Price
        Bike,2025,1,200,400
        Bike,2026,1,400,400
        Bike,Total,,600,400""",
    "a margin that is a share": """Product,Units per day,Price,Margin
        Bike,10,400,0.3""",
}


def dedented(text):
    return "".join(f"{line.strip()}\n" for line in text.splitlines())


@pytest.mark.parametrize("name", STOCKS)
def test_stock_reports(tables, name):
    reading = read(*tables(stock=dedented(STOCKS[name])))
    assert of_items(reading, "on_hand") == {"Frame": 50, "Spoke": 1900}
    assert not doubts(reading)


@pytest.mark.parametrize("name", BILLS)
def test_bills(tables, name):
    reading = read(*tables(bom=dedented(BILLS[name])))
    assert of_products(reading, "quantity") == QUANTITIES
    assert len(edges(reading)) == 3
    assert not doubts(reading)


@pytest.mark.parametrize("name", ORDERS)
def test_sales(tables, name):
    reading = read(*tables(sales=dedented(ORDERS[name])))
    assert of_items(reading, "demand_per_day") == pytest.approx({"Bike": 10})
    assert of_items(reading, "unit_value") == {"Bike": 400}
    assert not doubts(reading)


@pytest.mark.parametrize(
    ("changes", "kind"),
    [
        ({"bom": BILL.replace("Qty", "Faktor")}, "no_quantity"),
        ({"bom": BILL.replace(",30", ",")}, "no_quantity"),
        ({"copy": STOCK}, "stock_twice"),
        ({"stock": "Item,Taken,Stock\nFrame,2026-11-01,7\nFrame,2026-12-01,5\n"}, "stock_dates"),
        ({"sales": "Date,Item,Sold\n2026-01-01,Bike,31\n2026-02-01,Bike,28\n"}, "order_period"),
        ({"sales": "Date,Item,Sold\n2026-01-15,Bike,310\n"}, "order_period"),
    ],
)
def test_what_may_be_misread_is_a_doubt(tables, changes, kind):
    assert doubts(read(*tables(**changes))) == [kind]


def test_stock_of_numbered_weeks_needs_a_choice(tables):
    files = tables(stock="Item,Week,On hand\nFrame,52,70\nFrame,1,50\n")
    assert_said(refusal(*files), "stock_has_several_periods")
    assert of_items(read(*files, keep={"Week": "1"}), "on_hand") == {"Frame": 50}


def test_currencies_under_an_unknown_header_are_not_added(tables):
    sales = "Item,Units per day,Price,LC,TC\nBike,4,400,EUR,USD\nBike,6,50000,EUR,JPY\n"
    files = tables(sales=sales)
    assert_said(refusal(*files), "losses_in_two_currencies", currency="JPY")
    reading = read(*files, rates={"USD": 1, "JPY": 0.008})
    assert of_items(reading, "unit_value") == {"Bike": 400}


def test_shipments_that_have_arrived_are_left_out_and_an_eta_is_named(tables):
    shipments = "Part,in_transit,ETA,Status\nFrame,7,2027-03-01,Shipped\nFrame,9,,Received\n"
    reading = read(*tables(shipments=shipments))
    assert [one.in_transit for one in reading.network.shipments] == [7]
    assert left_out(reading) == {"arrived": (1, 9)}
    assert_said(reading, "arrival_is_not_guessed", header="ETA")


def test_stock_in_a_list_that_is_taken_for_suppliers_is_named(tables):
    items = "No.,Inventory,Unit Cost,Vendor No.\nFrame,50,10,Acme\nSpoke,900,1,Birch\n"
    reading = read(*tables(stock=items))
    assert_said(reading, "stock_names_no_item", header="Inventory")


def test_a_short_year_that_may_come_first_is_refused(tables):
    orders = "Order date,Item,Qty\n{},Bike,40\n{},Bike,160\n"
    assert_said(refusal(*tables(sales=orders.format("26/03/01", "26/03/20"))), "year_may_be_first")
    reading = read(*tables(sales=orders.format("01/03/26", "20/03/26")))
    assert of_items(reading, "demand_per_day") == {"Bike": 10}


@pytest.mark.parametrize(
    ("cell", "day"),
    [
        ("26年3月1日", date(2026, 3, 1)),
        ("令和元年5月1日", date(2019, 5, 1)),
        ("H30/4/1", date(2018, 4, 1)),
        ("2098-01-01", date(2098, 1, 1)),
        (73050, date(2099, 12, 31)),
    ],
)
def test_the_year_of_a_date(cell, day):
    assert DateReader([cell], "due_on")(cell) == day


def test_only_amounts_with_several_marks_show_the_decimal_mark():
    assert mark_shown(["1.2", "01.03.2026", "1.200.300", "1,900"]) is None
    assert mark_shown(["1.2", "5.000,00 €"]) == ","
    assert mark_shown(["1,600,000"]) == "."
    assert mark_shown(["5.000,00", "5,000.00"]) is None


@pytest.fixture(params=["workbook", "database", "frames"])
def typed_sources(request, workbook, tmp_path):
    """Turn CSV texts into the sources and the options of `read`."""

    def write(texts):
        sheets = {name: list(csv.reader(io.StringIO(text))) for name, text in texts.items()}
        if request.param == "frames":
            return [pl.read_csv(text.encode()) for text in texts.values()], {}
        if request.param == "workbook":
            return [workbook(**sheets)], {}
        with closing(sqlite3.connect(tmp_path / "erp.db")) as database, database:
            for name, (headers, *rows) in sheets.items():
                columns = ", ".join(f'"{header}" NUMERIC' for header in headers)
                database.execute(f"CREATE TABLE {name} ({columns})")
                marks = ",".join("?" * len(headers))
                database.executemany(f"INSERT INTO {name} VALUES ({marks})", rows)
        return [tmp_path / "erp.db"], {"table": list(sheets)}

    return lambda **changes: write(
        {"bom": BILL, "vendors": VENDORS, "a": STOCK, "b": SALES} | changes
    )


def test_what_real_tables_hold_from_other_sources(typed_sources):
    bill = """Parent,Component,Qty,Unit,End date
        Bike,Wheel,2,EA,
        Bike,Frame,1,EA,
        Bike,Bell,1,EA,2001-01-01
        Wheel,Wheel,1,EA,
        Wheel,Spoke,10,g,
        Wheel,Spoke,20,g,"""
    stock = """Part,Bin,Status,Count date,On hand,Unit
        Frame,1,OK,2026-11-01,99,EA
        Frame,1,OK,2026-12-01,20,EA
        Frame,2,OK,2026-12-01,30,EA
        Frame,3,Blocked,2026-12-01,7,EA
        Spoke,1,OK,2026-12-01,2,kg"""
    orders = "Product,Order qty,Due date\nBike,40,2027-03-01\nBike,60,2027-03-10\n"
    sources, options = typed_sources(bom=dedented(bill), a=dedented(stock), b=orders)
    reading = read(*sources, **options)
    assert of_products(reading, "quantity") == pytest.approx(
        QUANTITIES | {("Wheel", "Spoke"): 0.03}
    )
    assert of_items(reading, "on_hand") == {"Frame": 50, "Spoke": 2}
    assert of_items(reading, "demand_per_day") == {"Bike": 10}
    assert set(left_out(reading)) == {"ended", "own_part", "older_count", "unusable"}


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"bom": BILL.replace("30", "-30")}, "amount_out_of_range"),
        ({"a": STOCK.replace("900", "#N/A")}, "amount_is_no_number"),
        ({"bom": BILL + "Spoke,Bike,1\n"}, "bill_contains_itself"),
        ({"b": "Item,Order qty,Due date\nBike,4,2027-03-01\nBike,6,soon\n"}, "cell_is_no_date"),
    ],
)
def test_errors_from_other_sources_name_the_row(typed_sources, changes, code):
    sources, options = typed_sources(**changes)
    error = refusal(*sources, **options)
    assert_said(error, code)
    assert ", row " in error
