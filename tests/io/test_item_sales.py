"""Sales, orders, unit values and their currency, and shipments."""

from datetime import date

import pytest

from rss import read, solve, status
from rss.model.items import Shipment
from tests.io.helpers import assert_said, edges, refusal
from tests.io.items import PLANTS, doubts, kinds, left_out, of_items, of_products

# Each sells 10 bicycles a day.
SALES = {
    "yearly": "Product,Units per year\nBike,3650\n",
    "by customer": "Customer,SKU,Weekly demand\nX,Bike,21\nY,Bike,49\n",
    "by plant": "Plant,Material,Units per week (000)\nA,Bike,0.03\nB,Bike,0.04\n",
    "by month": "Item,Month,Units sold per month\nBike,Jan,200\nBike,Feb,400\n",
    "assembly": "Assembly,demand_per_day\nBike,10\n",
    "German": "Artikel;Jahresabsatz\nBike;3650\n",
    "VBAP": "VBELN,POSNR,MATNR,WERKS,KWMENG,VRKME,ERDAT,ABGRU\n1,10,Bike,1000,25,ST,20270301,\n"
    "2,10,Bike,1000,15,ST,20270304,\n3,10,Bike,1000,99,ST,20270302,Z1\n",
    "VA05": "Sales Document,Item,Sold-To Party,Material,Order Quantity,Delivery Date\n"
    "1,10,X,Bike,15,03/12/2027\n1,20,X,Bike,5,03/13/2027\n",
    "VA05 in German": "Verkaufsbeleg;Material;Auftragsmenge;Lieferdatum\n1;Bike;12,5;01.03.2027\n"
    "2;Bike;7,5;02.03.2027\n",
    "Odoo": "Order Reference,Customer,Order Date,Status,Order Lines/Product,Order Lines/Quantity\n"
    "S1,X,2027-03-01 10:00:00,Sales Order,Bike,5\n,,,,Bike,5\n"
    "S2,Y,2027-03-01 11:00:00,Cancelled,Bike,7\n,,,,Bike,7\n",
    "frePPLe": "name,item,location,customer,due,quantity,status\n"
    "D1,Bike,shop,X,2027-03-01,5,open\nD2,Bike,shop,Y,2027-03-02,15,open\n",
    "Japanese": "得意先,品目コード,受注数量,納期\nX,Bike,10,2027年3月1日\n",
    "Chinese": "客户,物料编码,订单数量,交货日期\nX,Bike,5,2027/3/1\nY,Bike,15,2027/3/2\n",
    "own names": "part,order_quantity,due_on\nBike,10,2027-03-01\n",
}


@pytest.mark.parametrize("sales", SALES.values(), ids=SALES)
def test_sales_give_a_demand_and_no_manufacturer(tables, sales):
    reading = read(*tables(sales=sales))
    assert of_items(reading, "demand_per_day") == {"Bike": 10}
    assert reading.network.manufacturers == ("Bike", "Wheel")


def test_all_tables_of_orders_have_one_period(tables):
    first = "Product,Order qty,Due date,Status\nBike,30,2027-03-01,\nBike,8,,Canceled\n"
    second = "Product,Order qty,Due date\nBike,70,2027-03-05\nBell,1,2027-03-10\n"
    reading = read(*tables(sales=first, more=second))
    assert of_items(reading, "demand_per_day") == {"Bike": 10}
    assert reading.details["period"] == {"first": "2027-03-01", "last": "2027-03-10", "days": 10}
    assert left_out(reading) == {"cancelled": (1, 8), "unknown_item": (1, 0)}


@pytest.mark.parametrize(
    ("first", "second", "code"),
    [
        ("2027-03-01", "soon", "cell_is_no_date"),
        ("2027-03-01", "2027-02-30", "cell_is_no_date"),
        ("2027-03-01", "", "order_has_no_date"),
        ("03/03/2027", "04/03/2027", "day_and_month_are_unclear"),
    ],
)
def test_an_order_needs_one_certain_date(tables, first, second, code):
    sales = f"Product,Order qty,Due date\nBike,1,{first}\nBike,1,{second}\n"
    assert_said(refusal(*tables(sales=sales)), code, place="b.csv, line 3")


def test_a_stray_date_is_a_doubt(tables):
    rows = [f"Bike,1,{year}-03-01\n" for year in (2027, 2027, 2027, 2072)]
    reading = read(*tables(sales="Product,Order qty,Due date\n" + "".join(rows)))
    assert doubts(reading) == ["order_period"]


def test_named_orders_need_dates(tables):
    error = refusal(*tables(sales="Product,N\nBike,1\n"), columns={"order_quantity": "N"})
    assert_said(error, "orders_lack_dates")


ORDERS = "Product,Order qty,Due date,{}\nBike,1,2027-03-01,{}\nBike,3,2027-03-01,{}\n"


@pytest.mark.parametrize(
    ("columns", "value", "code"),
    [
        (("Unit price", "100", "200"), 175, "price_taken_as_unit_value"),
        (("Price,Unit margin", "9,-4", "9,4"), 2, "margin_preferred_to_price"),
        (("Net price,Pricing unit", "500,100", "5,1"), 5, "price_taken_as_unit_value"),
        (("Unit margin", "1", "-1"), 0, "negative_margins_count_as_zero"),
        (("Net value", "100", "300"), None, "line_total_is_no_unit_value"),
    ],
)
def test_the_unit_value_is_a_mean_weighted_by_units(tables, columns, value, code):
    reading = read(*tables(sales=ORDERS.format(*columns)))
    assert of_items(reading, "unit_value").get("Bike") == value
    assert_said(reading, code)


def test_columns_that_are_constant_for_each_item_describe_it(tables):
    sales = ORDERS.format("Product family,Channel", "Road,web", "Road,shop")
    master = "Part,Colour,Sales price (EUR)\nbike,red,900\nFrame,blue,\n"
    reading = read(*tables(sales=sales, master=master))
    assert reading.network.items.ids == ("Bike", "Frame", "Spoke")
    assert reading.network.items.attributes == {
        "colour": ("red", "blue", None),
        "product_family": ("Road", None, None),
    }
    assert of_items(reading, "unit_value") == {"Bike": 900}


def test_a_sheet_of_parts_beside_a_supply_table_is_still_left_out(workbook):
    supply = [line.split(",") for line in PLANTS.split()]
    reading = read(workbook(Supply=supply, Parts=[["Part", "Category"], ["nut", "small"]]))
    assert kinds(reading) == ["supply table"]
    assert not reading.network.items


def test_what_is_bought_to_be_sold_is_a_need_of_the_customers(tables):
    vendors = "Part,Vendor\nFrame,Acme\nSpoke,Birch\nBike,Cedar\nBell,Cedar\nPump,Cedar\n"
    sales = "Product,Units per day\nBike,1\nbell,1\nFrame,1\n"
    found = edges(read(*tables(vendors=vendors, sales=sales)))
    assert {edge[1:] for edge in found if edge[0] == "Customers"} == {
        *(("Bike", "Bike"), ("Bike", "Cedar"), ("Bell", "Cedar"))
    }


def test_a_trader_needs_no_bill(tables):
    vendors = "Part,Vendor,lead_days\nBike,Acme,3\n"
    reading = read(*tables(bom=None, vendors=vendors))
    assert edges(reading) == {("Customers", "Bike", "Acme")}
    assert reading.network.lead_days.tolist() == [3]
    assert of_items(reading, "on_hand") == {"Bike": 5}
    assert_said(refusal(*tables(bom=None)), "vendors_supply_no_sold_item")


def test_a_trader_loses_sales_and_has_no_line_that_stops(tables):
    network = read(*tables(bom=None, vendors="Part,Vendor\nBike,Acme\n")).network
    stopped = network.with_disruption(["Acme"])
    found = status(stopped, horizon=10)
    assert (found.lost_units, found.lost_days) == (95, 0)
    assert [stop.id for stop in found.outlook] == ["Bike"]
    assert not found.notes
    assert solve(stopped, 1, horizon=10, help_days=2).after.lost_units == 15
    assert [(firm["id"], firm["own"]) for firm in status(stopped).unfilled] == [
        ("Customers", False)
    ]


def test_without_a_bill_the_demand_of_a_plant_is_its_use(file):
    demand = file("Plant,Part,Weekly demand\nA,nut,14\n", "d.csv")
    assert of_products(read(file(PLANTS), demand), "use_per_day") == {("A", "nut"): 2}


@pytest.mark.parametrize("columns", [("Annual demand", 365), ("Order qty,Date", "5,2027-03-01")])
def test_a_table_of_plants_and_parts_still_states_the_needs_for_a_vendor_list(tables, columns):
    needs = "Plant,Part,{}\nA,Frame,{}\n".format(*columns)
    assert edges(read(*tables(bom=needs, stock=None, sales=None))) == {("A", "Frame", "Acme")}


PRICED = "Product,Units per day,{}\nBike,1,{}\nWheel,1,{}\n"


@pytest.mark.parametrize(
    ("columns", "options", "currency", "values"),
    [
        (("Unit margin (USD)", 5, 6), {}, "USD", [5, 6]),
        (("Unit margin", "5 €", "6 €"), {}, "EUR", [5, 6]),
        (("Unit margin,Currency", "5,JPY", "6,JPY"), {}, "JPY", [5, 6]),
        (("Unit margin", 5, 6), {"currency": "chf"}, "CHF", [5, 6]),
        (("Unit margin", "$5", "$6"), {"currency": "CAD"}, "CAD", [5, 6]),
        (("Unit margin", "5 USD", "6 EUR"), {"rates": {"EUR": 2}}, "USD", [5, 12]),
        (("Unit margin (k€)", 5, 6), {}, "EUR", [5000, 6000]),
        (("Unit margin", 5, 6), {}, None, [5, 6]),
    ],
)
def test_the_currency_of_losses(tables, columns, options, currency, values):
    reading = read(*tables(sales=PRICED.format(*columns)), **options)
    assert reading.network.currency == reading.details["currency"] == currency
    assert list(of_items(reading, "unit_value").values()) == values


def test_losses_in_two_currencies_are_refused(tables):
    mixed = tables(sales=PRICED.format("Unit margin,Currency", "5,USD", "6,EUR"))
    assert_said(refusal(*mixed), "losses_in_two_currencies", place="b.csv, line 3")
    sales = PRICED.format("Unit margin (USD)", 5, 6)
    plants = "Plant,Loss per day (EUR)\nWheel,5\n"
    assert_said(refusal(*tables(sales=sales, plants=plants)), "losses_in_two_currencies")
    error = refusal(*tables(sales=sales), currency="EUR")
    assert_said(error, "currency_contradicts_option", own="USD", chosen="EUR")


def test_costs_may_have_another_currency_than_losses(file):
    text = "Plant,Part,Vendor,Loss per day (EUR),Recovery cost (USD)\nA,nut,X,5,6\n"
    assert read(file(text)).network.currencies == {"value_per_day": "EUR", "recovery_cost": "USD"}


def test_shipments_find_their_source_and_add_none(file):
    text = "Plant,Part,Vendor,in_transit,arrives_on\na,NUT,x,5,2027-03-02\nHub,nut,Y,6,\n"
    text += ",pin,,7,\n,nut,,8,\nA,pin,Y,9,\n"
    reading = read(file(PLANTS), file(text, "s.csv"))
    assert reading.network.shipments == (
        Shipment("nut", "X", 5, date(2027, 3, 2), "A"),
        Shipment("nut", "Y", 6),
        Shipment("pin", "X", 7),
    )
    assert edges(reading) == edges(read(file(PLANTS)))
    assert left_out(reading) == {"no_vendor": (1, 0), "no_source": (1, 0)}


@pytest.mark.parametrize("rows", ["", "nut,X,5,2027-03-02\nnut,X,5,2027-03-02\n"])
def test_shipments_alone_are_an_update_even_if_there_are_none(file, rows):
    reading = read(file("Part,Vendor,in_transit,arrives_on\n" + rows))
    assert reading.attributes_only
    assert reading.lists_shipments
    assert len(reading.network.shipments) == rows.count("\n")


def test_lead_times_and_open_orders_are_said_but_never_guessed(tables):
    vendors = "Part,Vendor,Lead time (days)\nFrame,Acme,4\nSpoke,Birch,6\n"
    purchases = "Material,Vendor,Order quantity,Delivery date\nFrame,Acme,40,2027-03-09\n"
    sales = "Customer,Product,Order quantity,Due date\nX,Bike,10,2027-03-01\n"
    sources = tables(vendors=vendors, open=purchases, sales=sales)
    reading = read(*sources)
    assert "lead_days" not in reading.network.given
    assert not reading.network.shipments
    assert_said(reading, "lead_time_is_not_guessed", header="Lead time (days)")
    assert_said(reading, "open_orders_are_not_guessed", header="Order quantity")

    named = {"lead_days": "Lead time (days)", "in_transit": "Order quantity"}
    reading = read(*sources, columns=named | {"arrives_on": "Delivery date"})
    assert sorted(reading.network.lead_days) == [0, 4, 6]
    assert reading.network.shipments == (Shipment("Frame", "Acme", 40, date(2027, 3, 9)),)
    assert of_items(reading, "demand_per_day") == {"Bike": 10}


def test_bad_lead_days_are_an_error_with_units(tables):
    vendors = "Part,Vendor,lead_days\nFrame,Acme,4\nSpoke,Birch,-6\n"
    error = refusal(*tables(vendors=vendors))
    assert_said(error, "cell_cannot_be_read", place="vendors.csv, line 3")
