"""Headers with several meanings, and the signs of a misreading in the network that came out.

Each kind has shapes that must be read right, shapes that must raise a doubt, and look-alikes that
are clean and must stay as they are.
"""

import csv

import pytest
from click.testing import CliRunner

from rss import read
from rss.cli import main
from tests.io.helpers import assert_said, by_supplier, edges, refusal

US = "Our company"


def table(header, *rows):
    return "\n".join([header, *rows]) + "\n"


def kinds(reading):
    return [doubt.kind for doubt in reading.doubts]


def sentences(reading):
    return [one["sentence"].facts for one in reading.details["understood"]]


# The sentence


def test_each_table_is_told_in_a_sentence_from_its_first_whole_row(file):
    supply = file(table("Plant,Part,Vendor No,Vendor Name", "Ulm,pin,,", "Ulm,nut,7,Acme"))
    survey = file(table("Vendor,Time to recover", "7,3 weeks"), "survey.csv")
    stock = file(table("Part,Days of stock", "nut,4"), "stock.csv")
    reading = read(supply, survey, stock)
    assert sentences(reading) == [
        {"buyer": "Ulm", "part": "nut", "supplier": "Acme"},
        {"buyer": "", "part": "", "supplier": "7", "values": {"recovery_days": "21"}},
        {"buyer": "", "part": "nut", "supplier": "", "values": {"stock_days": "4"}},
    ]
    assert "Ulm needs nut, and buys it from Acme." in repr(reading)


# Buyer

ORDERS = ["P1,Kettle,{0},Gear", "P2,Marrow,{1},Gear", "P3,Lowen,{0},Seal"]
BOUGHT = {("Gear", "Kettle"), ("Gear", "Marrow"), ("Seal", "Lowen")}


def orders(header, *clerks, further=""):
    return table(header, *(row.format(*clerks) + further for row in ORDERS))


@pytest.mark.parametrize(
    ("header", "clerks"),
    [
        ("Order Reference,Vendor,Buyer,Product", ["Anna Verrill", "Tamsin Oddway"]),
        ("Bestellnummer,Lieferant,Käufer,Artikel", ["Jürgen Obermoor", "Heike Quandel"]),
        ("N° de commande,Fournisseur,Acheteur,Produit", ["Mme Vautrel", "Luc Dorsay"]),
        ("Pedido,Proveedor,Comprador,Producto", ['"Olmeda, J."', '"Terrón, R."']),
        ("PO,Supplier,Purchaser,Item", ["av@example.com", "po@example.com"]),
    ],
)
def test_a_clerk_is_no_plant(file, header, clerks):
    reading = read(file(orders(header, *clerks)))
    assert edges(reading) == {(US, *pair) for pair in BOUGHT}
    assert_said(reading, "column_holds_people", header=header.split(",")[2])


@pytest.mark.parametrize("buyer", ["Company", "Plant", "Société"])
def test_beside_a_clerk_the_company_or_the_plant_buys(file, buyer):
    text = orders(f"PO,Vendor,Buyer,Item,{buyer}", "Anna Verrill", "Peter Oddway", further=",Ash")
    assert edges(read(file(text))) == {("Ash", *pair) for pair in BOUGHT}


def test_a_buyer_that_may_be_a_clerk_is_doubted_with_the_first_row(file):
    path = file(orders("PO,Vendor,Buyer,Item,Company", "AVER", "PODD", further=",Ash"))
    reading = read(path)
    assert kinds(reading) == ["ambiguous_header"]
    facts = {"buyer": "AVER", "part": "Gear", "supplier": "Kettle"}
    assert_said(reading, "row_states_supply", naming="--manufacturer Company", **facts)
    assert not read(path, manufacturer="Buyer").warnings
    alone = read(file(orders("Note,Vendor,Buyer,Item", "Anna Verrill", "Peter Oddway")))
    assert (kinds(alone), len(alone.network.manufacturers)) == (["ambiguous_header"], 2)


def test_buyers_that_are_firms_stay(file):
    reading = read(file(orders("PO,Vendor,Buyer,Item", "Anna Verrill Ltd", "Eastmere Clinic")))
    assert (len(reading.network.manufacturers), reading.warnings) == (2, ())


def test_orders_with_no_buyer_are_one_companys_unless_a_column_may_be_its_plants(file):
    reading = read(file(orders("PO,Vendor,Einkäufer,Item", "Anna Verrill", "Peter Oddway")))
    assert (edges(reading), kinds(reading)) == ({(US, *pair) for pair in BOUGHT}, ["only_buyer"])
    assert (
        refusal(file(orders("PO,Vendor,Filiale,Item", "Ulm", "Linz"))).code == "table_lacks_roles"
    )


def test_beside_a_bill_orders_are_its_vendor_list(file):
    path = file(orders("PO,Vendor,Buyer,Item", "Anna Verrill", "Peter Oddway"))
    bill = file(table("Parent,Part", "Winch,Gear", "Winch,Seal"), "bill.csv")
    assert edges(read(path, bill)) == {("Winch", *pair) for pair in BOUGHT}


# Site

SITES = ["Kettle,{},Gear", "Kettle,{},Gear", "Marrow,{},Gear", "Marrow,{},Motor", "Lowen,{},Seal"]


def sites(header, names, further=""):
    return table(header, *(row.format(n) + further for row, n in zip(SITES, names, strict=True)))


@pytest.mark.parametrize(
    "text",
    [
        sites("supplier_id,site_id,part_id", ["S1", "S2", "S3", "S4", "S5"]),
        sites("Supplier,Factory,Product,Workers", "AABBC", ",40"),
        sites("Lieferant,Werk,Teil", ["Kettle I", "Kettle II", "Marrow I", "Marrow I", "Lowen I"]),
    ],
)
def test_a_suppliers_site_is_no_buyer(file, text):
    reading = read(file(text))
    assert edges(reading) == {(US, *pair) for pair in BOUGHT | {("Motor", "Marrow")}}
    assert_said(reading, "column_holds_sites_of_suppliers", naming="--site")


def test_the_advice_for_sites_works(file):
    path = file(sites("Supplier,Site,Part", "ABCDE"))
    assert len(read(path, site="Site").network.suppliers) == 5
    assert len(read(path, manufacturer="Site").network.manufacturers) == 5


def test_a_site_with_several_suppliers_is_a_plant(file):
    reading = read(file(sites("Supplier,Site,Part", "ABABA")))
    assert (reading.network.manufacturers, reading.warnings) == (("A", "B"), ())


def test_the_network_shows_sites_that_the_first_rows_do_not(file):
    rows = [f"V{n // 3},W{n},part {n % 7}" for n in range(150)]
    reading = read(file(table("Vendor,Plant,Part", *rows)))
    assert_said(reading, "each_buyer_has_one_supplier", header="Plant", naming="--site Plant")


def test_the_network_shows_buyers_that_take_all_second_sources(file):
    rows = [f"V{part}{clerk},B{clerk},{part}" for part in "abc" for clerk in (1, 2)]
    reading = read(file(table("Vendor,Buyer,Part", *rows)))
    assert_said(reading, "no_buyer_has_a_second_source", header="Buyer", parts=3)
    assert not read(file(table("Vendor,Plant,Part", *rows))).warnings


def test_a_firm_that_supplies_itself_is_named(file):
    reading = read(file(table("Plant,Part,Vendor", "Ash,nut,Acme", "Ash,nut,ash")))
    assert_said(reading, "firms_supply_themselves", firms=["ash"])


# Manufacturer

MAKERS = ["Fuse,Galt,{}1,Hobb", "Gland,Ister,{}2,Hobb", "Switch,Jessop,{}3,Kirtle"]


@pytest.mark.parametrize("sign", ["UPC", "Reorder Level", "MPN", "Mfr Part No"])
def test_a_maker_in_an_item_master_is_no_buyer(file, sign):
    reading = read(file(table(f"Item,Manufacturer,{sign},Vendor", *(r.format(7) for r in MAKERS))))
    assert edges(reading) == {(US, "Fuse", "Hobb"), (US, "Gland", "Hobb"), (US, "Switch", "Kirtle")}
    assert_said(reading, "column_names_the_maker", header="Manufacturer", detail=sign)


def test_an_order_sheet_with_catalogue_numbers_of_vendors_and_makers(file):
    header = "Product,Supplier,Supplier code,Manufacturer,Manufacturer code,Quantity"
    makers = ["Galt", "Galt", "Ister", "Ister", "Jessop"]
    rows = [f"part {n},Hobb,H-{n},{maker},M-{n},5" for n, maker in enumerate(makers)]
    assert edges(read(file(table(header, *rows)))) == {(US, f"part {n}", "Hobb") for n in range(5)}


def test_our_own_three_headers_are_never_overruled(file):
    text = table("product,manufacturer,UPC,supplier", *(row.format(7) for row in MAKERS))
    reading = read(file(text))
    assert (len(reading.network.manufacturers), kinds(reading)) == (3, ["maker_as_buyer"])


# Parent

SUPPLY = table("Plant,Part,Vendor", "Ash,Gear,Kettle", "Ash,Seal,Lowen", "Birch,Gear,Kettle")


@pytest.mark.parametrize("header", ["Supplier,Parent", "Vendor,Parent Name", "Name,Parent"])
def test_beside_supply_rows_a_parent_is_the_owner(file, header):
    owners = file(table(f"{header},Rating", "Kettle,Pardew,A", "Lowen,Pardew,B"), "owners.csv")
    reading = read(file(SUPPLY), owners)
    assert reading.network.manufacturers == ("Ash", "Birch")
    assert by_supplier(reading, "parent") == {"Kettle": "Pardew", "Lowen": "Pardew"}
    assert by_supplier(reading, "rating") == {"Kettle": "A", "Lowen": "B"}


def test_alone_a_parent_is_the_owner_only_if_it_is_named_like_one(file):
    groups = read(file(table("Supplier,Parent", "Kettle,Pardew Holdings", "Lowen,Rook Group")))
    assert groups.attributes_only
    unclear = read(file(table("Supplier,Parent", "Kettle,Pardew", "Lowen,Rook")))
    assert_said(unclear, "column_may_hold_owners", naming="--column supplier_parent=Parent")


def test_an_owner_in_a_supply_table(file):
    rows = ["Ash,Gear,Kettle,Pardew Holdings", "Ash,Seal,Lowen,Pardew Holdings"]
    reading = read(file(table("Plant,Part,Vendor,Parent", *rows)))
    assert reading.network.manufacturers == ("Ash",)
    assert set(by_supplier(reading, "parent").values()) == {"Pardew Holdings"}


@pytest.mark.parametrize(
    "text", ["Independent", "N/A", "None", "-", "Privately held", "unabhängig"]
)
def test_no_owner_makes_no_group(file, text):
    rows = [f"Kettle,{text}", f"Lowen,{text}", "Marrow,Independent Holdings"]
    reading = read(file(table("Supplier,Parent company", *rows)))
    assert reading.network.attributes["parent_company"] == (None, None, "Independent Holdings")


# Vendor code


@pytest.mark.parametrize(
    "header", ["Vendor,Vendor code", "Fournisseur,Code fournisseur", "Lieferant,Lieferantennummer"]
)
def test_a_catalogue_number_is_no_vendor(file, header):
    rows = ["A,nut,Acme,11", "A,pin,Acme,12", "B,nut,Acme,11", "A,cap,Bolt,X1", "A,rod,Bolt,X2"]
    reading = read(file(table(f"Plant,Part,{header}", *rows)))
    assert (reading.network.suppliers, dict(reading.network.attributes)) == (("Acme", "Bolt"), {})


def test_a_vendor_with_two_numbers_keeps_them(file):
    rows = ["A,nut,Acme,11", "A,pin,Acme,11", "A,cap,Acme,12", "A,rod,Bolt,13", "A,cog,Bolt,13"]
    reading = read(file(table("Plant,Part,Vendor,Vendor code", *rows)))
    assert reading.network.suppliers == ("11", "12", "13")


def test_the_network_shows_a_catalogue_number_with_no_name_beside_it(file):
    rows = [f"A,part {n},{7000 + n}" for n in range(25)]
    assert_said(read(file(table("Plant,Part,Vendor code", *rows))), "each_supplier_has_one_part")


# Product

PUMP = ["Pump,Gear,Kettle", "Pump,Seal,Lowen", "Lamp,Lens,Norrin"]


@pytest.mark.parametrize(
    "header",
    [
        "Product,Component",
        "SKU,Ingredient",
        "Product,Part",
        "Product,Material",
        "Artikel,Komponente",
    ],
)
def test_a_finished_good_is_no_part(file, header):
    with_plant = read(file(table(f"Plant,{header},Supplier", *(f"Ash,{row}" for row in PUMP))))
    assert edges(with_plant) == {("Ash", *row.split(",")[1:]) for row in PUMP}
    alone = read(file(table(f"{header},Supplier", *PUMP)))
    assert edges(alone) == {tuple(row.split(",")) for row in PUMP}


@pytest.mark.parametrize("part", ["Part", "Name", "Part Name"])
def test_steel_is_no_part(file, part):
    rows = ["Ash,Gear,Steel,Kettle", "Ash,Shaft,Steel,Marrow", "Ash,Seal,NBR,Lowen"]
    reading = read(file(table(f"Plant,{part},Material,Vendor", *rows)))
    assert sorted(reading.network.products) == ["Gear", "Seal", "Shaft"]


def test_a_column_that_could_have_had_a_role_is_never_dropped_in_silence(file):
    rows = ["Ash,Gear,K-1,Kettle", "Ash,Gear,M-7,Marrow"]
    path = file(table("Plant,Product,Part Number,Vendor", *rows))
    reading = read(path)
    assert reading.network.products == ("Gear",)
    assert_said(reading, "two_columns_fit_role", naming="--product 'Part Number'", role="product")
    assert not read(path, product="Product").warnings
    assert_said(read(file(table("Plant,Part,Payee,supplier", *rows[:1], "Ash,Pin,M,Kettle"))),
                "two_columns_fit_role", rival="Payee")  # fmt: skip


def test_a_number_that_goes_with_its_product_is_no_rival(file):
    rows = ["Ash,Gear,G-1,Kettle", "Ash,Gear,G-1,Marrow", "Ash,Seal,S-1,Lowen"]
    assert not read(file(table("Plant,Product,Part Number,Vendor", *rows))).warnings


# Levels


@pytest.mark.parametrize(
    ("header", "cells"),
    [("Round off", "0.00 0.00 0.01 0.01"), ("Rev", "1 1.1 1.2 2"), ("Stand", "1.0 1.1 1.2 2.0")],
)
def test_decimals_are_no_levels(file, header, cells):
    parts = ["Gear,Kettle", "Shaft,Kettle", "Seal,Lowen", "Pin,Marrow"]
    rows = [f"{part},{cell}" for part, cell in zip(parts, cells.split(), strict=True)]
    reading = read(file(table(f"Part,Vendor,{header}", *rows)), manufacturer="=Ash")
    assert edges(reading) == {("Ash", *part.split(",")) for part in parts}
    assert refusal(file(table(f"Part,Vendor,{header}", *rows))).code == "table_lacks_roles"


def test_a_name_that_starts_with_a_dot_is_not_indented(file):
    rows = ["Ash,Gear,", "Ash,.NET licence,Lowen", "Ash,Seal,Lowen", "Ash,.5 mm wire,Kettle"]
    reading = read(file(table("Plant,Part,Vendor", *rows)))
    assert (reading.network.manufacturers, len(reading.network.products)) == (("Ash",), 4)


# A stop that changes nothing


@pytest.mark.parametrize(("stopped", "is_explained"), [("Kettle", True), ("Lowen", False)])
def test_a_stop_that_changes_nothing_names_the_second_source(file, stopped, is_explained):
    supply = file(SUPPLY + "Ash,Gear,Wex\nBirch,Gear,Wex\n")
    args = ["status", "--input", str(supply), "--disrupted", str(file(stopped, "down.txt"))]
    result = CliRunner().invoke(main, args)
    assert ("Ash gets Gear from Wex" in result.stderr) == is_explained


# Small tables, in which the cells can only hint


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (table("Plant,Product,Component,Vendor", "A,Pump,Gear,K"), "two_columns_fit_role"),
        (table("Vendor,Site,Part", "K,Leeds,Gear", "M,Akron,Gear"), "each_buyer_has_one_supplier"),
        (table("Company,Vendor,Buyer,Item", "Ash,K,OV,Gear"), "column_may_hold_clerks"),
        (table("Part,Vendor,Assembly", "Gear,K,Winch; Hoist"), "cells_list_several"),
        (
            table("Part,Vendor,Plant", "nut,K,Ash & Elm", "pin,K,Ash", "pin,K,Elm"),
            "cells_list_several",
        ),
        (
            table("Item,Manufacturer,Vendor", *(f"P{n},M{n},H" for n in range(5))),
            "each_part_has_one_buyer",
        ),
        (
            table("Parent,Part,Substitute,Vendor", "H,Gear,,K", "H,Cog,Yes,W"),
            "column_may_mark_alternatives",
        ),
        (
            table("Parent,Part,Group,Priority,Vendor", "H,Gear,G,1,K", "H,Cog,G,2,W"),
            "column_may_mark_alternatives",
        ),
    ],
)
def test_a_hint_raises_a_doubt(file, text, code):
    assert_said(read(file(text)), code)


# Look-alikes, which were read right before any header was judged by its cells

CLINICS = [
    f"Clinic {n},{drug},V{(n + d) % 6},GB" for d, drug in enumerate("ab") for n in range(120)
]


@pytest.mark.parametrize(
    "text",
    [
        table("Facility,Item,Vendor,Vendor Country", *CLINICS),
        table("Site,Item,Supplier", *(f"Site {n},Nitrogen,Gas {n % 3}" for n in range(6))),
        table("Plant,Part,Supplier", "Leeds,Box,Leeds Packaging", "Bristol,Box,Bristol Box Co"),
        table("Plant,Part,Supplier", "A,Pump,K", "A,Gasket,L", 'A,"Gasket, Pump",M'),
        table("Plant,Materials,Supplier", "A,Steel,K", 'A,"Tube, steel",M'),
        table("Plant,Materials,Supplier", "A,Tin,K", *(f'A,"{form}, tin",M' for form in "abc")),
        table("Plant,Product,Supplier", "A,Alpha,K", "A,Beta,L", "A,Alpha; Beta,M"),
        table("Plant,Material,Supplier,Comment", "A,Steel,K,main source", "A,Steel,L,backup"),
        table("Plant,Part,Supplier,Second Source", "A,Gear,K,Planned", "A,Pin,L,Qualified"),
        table("Plant,Part,Supplier,Alternative Suppliers", "A,Gear,Kettle,2", "A,Pin,Lowen,3"),
        table("Plant,Part,Supplier,Primary Source", "A,Copper,Kettle,Chile"),
        table("Buyer,Part,Supplier,PO", "Verrill S.A.,Gear,K,1", "Oddway N.V.,Gear,L,2"),
        table("Buyer,Part,Supplier,PO", "Anna Verrill,Gear,K,1", "San Jose,Gear,L,2"),
        table("Plant,Part,Supplier ID,Supplier Name,Supplier City",
              *(f"A,P{n},100{n},Kettle,Town {n}" for n in range(3))),
        table("Plant,Product,Supplier,Material", "A,Bracket,K,Steel", "A,Bracket,L,Aluminium"),
        table("Manufacturer,Component,Supplier,Brand", "Ash,Seat,K,Ash", "Elm,Seat,K,Elm"),
        table("Customer,Product,Supplier,Optional", "A,Gear,K,Yes", "A,Pin,L,No"),
        table("Plant,Part,Vendor", "A,Gear,0001 2345", "A,Pin,0001 2346"),
    ],
)  # fmt: skip
def test_a_look_alike_is_read_by_its_first_three_columns(file, text):
    _, *rows = csv.reader(text.splitlines())
    assert edges(read(file(text))) == {tuple(row[:3]) for row in rows}


@pytest.mark.parametrize(
    "further", ["Lead Time Unit:Weeks", "Contract term:year", "State:MO", "Supplier Country:HR"]
)
def test_another_column_with_a_word_of_time_changes_no_days(file, further):
    header, cell = further.split(":")
    reading = read(file(table(f"Plant,Part,Vendor,TTR,{header}", f"A,Gear,K,10,{cell}")))
    assert reading.network.recovery_days.tolist() == [10]


def test_a_title_about_lead_times_changes_no_days(file):
    text = table("Lead times in weeks", "", "Plant,Part,Vendor,Lead time,TTR", "A,Gear,K,2,10")
    assert read(file(text)).network.recovery_days.tolist() == [10]


def test_a_folders_contact_list_is_left_out(file, tmp_path):
    file(SUPPLY)
    rows = ["Kettle,Ann,GB", "Kettle,Joe,GB", "Lowen,Bob,FR"]
    file(table("Company,Contact,Country", *rows), "contacts.csv")
    assert len(read(tmp_path).left_out) == 1


def test_assemblies_whose_sellers_are_their_own_products(file):
    reading = read(file(table("Assembly,Supplier", "Hoist,Kettle")), product="@supplier")
    assert edges(reading) == {("Hoist", "Kettle", "Kettle")}


def test_a_bought_part_with_parts_of_its_own_is_doubted_under_any_header(file):
    text = table("Manufacturer,Part,Vendor", "Hoist,Winch,Orbit", "Winch,Gear,Kettle")
    assert kinds(read(file(text))) == ["bought_assembly"]
    assert read(file(text.replace("Orbit", "In-house"))).network.has_tiers
