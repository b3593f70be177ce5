"""Headers and columns that mislead, and names that are spread over columns or groups."""

import pandas as pd
import pytest

from rss import export, read, read_names
from rss.model.attributes import attribute
from tests.io.helpers import assert_said, by_supplier, edges, refusal, snapshot

TWO = {("1000", "M-1", "V1"), ("1000", "M-2", "V2")}


def kinds(reading):
    return [doubt.kind for doubt in reading.doubts]


@pytest.mark.parametrize(
    "detail", ["Manufacturer Part Number", "MPN", "Mfr. Part #", "Herstellerteilenummer", "RefDes"]
)
def test_a_maker_that_passes_for_the_buyer_is_named(file, detail):
    path = file(f"Part,Manufacturer,{detail},Supplier\nC1,Korrin,K-1,Bay\nC1,Velda,V-7,Depot\n")
    fix = "--manufacturer '=Its name'"
    assert_said(
        read(path), "column_may_hold_makers", header="Manufacturer", detail=detail, naming=fix
    )
    assert not read(path, manufacturer="=Board").warnings
    assert not read(path, manufacturer="Manufacturer").warnings


def test_a_plant_beats_a_maker(file):
    rows = "Plant,Part,Manufacturer,{},Vendor\nA,C1,Korrin,K-1,Bay\nA,C1,Velda,V-7,Depot\n"
    reading = read(file(rows.format("MPN")))
    assert edges(reading) == {("A", "C1", "Bay"), ("A", "C1", "Depot")}
    assert_said(reading, "column_names_the_maker", header="Manufacturer")
    assert_said(reading, "row_states_supply", buyer="A", part="C1", supplier="Bay")
    reading = read(file(rows.format("Note")))
    assert_said(reading, "column_may_hold_makers", plant="Plant", naming="--manufacturer Plant")
    sites = (
        "manufacturer,plant,product,supplier\nAcme,Ulm,nut,X\nAcme,Linz,pin,Y\nBolt,Graz,nut,X\n"
    )
    assert not read(file(sites)).warnings


def test_a_maker_in_a_vendor_list(file):
    vendors = file("Part,Manufacturer,MPN,Vendor\nC1,Korrin,K-1,Bay\n", "vendors.csv")
    assert edges(read(file("Parent,Part\nBoard,C1\n"), vendors)) == {("Board", "C1", "Bay")}


@pytest.mark.parametrize(
    ("item", "text", "numbers"),
    [
        ("Item", "Short Text", "10 20 10 20"),
        ("Item", "Material", "00010 00030 00020 00010"),
        ("Item No.", "Description", "1 2 1 2"),
        ("Item #", "Part Number", "1 2 3 4"),
        ("Item", "Item Description", "1 2 1 2"),
    ],
)
def test_line_numbers_are_not_products(file, item, text, numbers):
    parts = {"nut": "W", "pin": "X", "cap": "Y", "rod": "Z"}
    rows = [f"A,{n},{p},{parts[p]}\n" for n, p in zip(numbers.split(), parts, strict=True)]
    reading = read(file(f"Plant,{item},{text},Vendor\n" + "".join(rows)))
    assert edges(reading) == {("A", *pair) for pair in parts.items()}


def test_line_numbers_with_no_other_column_are_named(file):
    path = file("Plant,Item,Vendor\nA,10,X\nA,20,Y\nA,10,Z\n")
    assert kinds(read(path)) == ["line_numbers"]
    assert not read(path, product="Item").warnings
    boards = [file(f"Item,Vendor\n1,{v}\n2,Z\n", f"board {v}.csv") for v in "XY"]
    assert kinds(read(*boards, manufacturer="=Us")) == ["line_numbers"]
    assert not read(*boards, manufacturer="@file").warnings


def test_small_item_numbers_that_are_parts_stay(file):
    reading = read(file("Plant,Item,Description,Vendor\nA,1,nut,X\nA,2,pin,Y\nA,1,nut,Z\n"))
    assert edges(reading) == {("A", "1", "X"), ("A", "2", "Y"), ("A", "1", "Z")}
    assert not reading.warnings


@pytest.mark.parametrize(
    "options",
    [{"product": "uses"}, {"product": "sells"}, {"product": ["uses", "sells"]}, {"loader": True}],
)
def test_a_bill_and_a_vendor_list_with_their_own_headers(file, options):
    bill = file("thing,qty,uses\nStool,3,Leg\nStool,1,Seat\n", "bill.csv")
    vendors = file("firm,price,sells\nAlder,3,Leg\nBirch,4,Leg\nCedar,9,Seat\n", "offers.csv")
    if "loader" in options:
        text = '[tables.bill.columns]\nproduct = "uses"\n[tables.offers.columns]\nproduct = "sells"'
        options = {"loader": file(text, "loader.toml")}
    reading = read(bill, vendors, manufacturer="thing", supplier="firm", **options)
    expected = {("Leg", "Alder"), ("Leg", "Birch"), ("Seat", "Cedar")}
    assert edges(reading) == {("Stool", *pair) for pair in expected}


def test_a_vendor_list_with_other_parts_is_refused_with_the_ways_out(file):
    bill, vendors = file("parent,part\nStool,Leg\n"), file("vendor,sells\nAlder,Nail\n", "v.csv")
    assert "--loader" in refusal(bill, vendors)


@pytest.mark.parametrize(
    "further",
    [
        "WERKS,MATNR,LIFNR,MENGE",
        "EKPO-WERKS,EKPO-MATNR,EKKO-LIFNR,EKPO-MENGE",
        "Werk,Artikel,Lieferant,Menge",
        "工場,品目,仕入先,数量",
        "WERKS,TXZ01,NAME1,\nC,C,C,P",
        "Text (4 characters),Mandatory. Must exist in SAP,Required field,",
        "ZPLANT,ZMAT,ZVEND,ZQTY",
        "CHAR(4),CHAR(18),Text,Number\n4,18,10,13\nRequired,Required,Optional,",
        "Enter the plant,e.g. M-9,The vendor who sells it,",
    ],
)
def test_further_headers_are_skipped(file, further):
    path = file(f"Plant,Material,Vendor,Qty\n{further}\n1000,M-1,V1,5\n1000,M-2,V2,6\n")
    for source in (path, pd.read_csv(path, dtype=str)):
        reading = read(source)
        assert edges(reading) == TWO
        assert reading.skipped_rows == len(further.splitlines())
        assert (kinds(reading), reading.left_out) == (["second_header"], ())


@pytest.mark.parametrize("first", ["Plant 1,Part 1,Supplier 1,1", "HQ,Key,Text AG,n/a", "1,2,3,4"])
def test_a_first_row_of_data_stays(file, first):
    reading = read(file(f"Plant,Material,Vendor,Qty\n{first}\n1000,M-1,V1,5\n1000,M-2,V2,6\n"))
    assert edges(reading) == TWO | {tuple(first.split(",")[:3])}
    assert not reading.warnings


def test_an_unknown_second_header_is_named(file):
    rows = "Plant,Material,Vendor,Qty\nTehdas,Nimike,Toimittaja,Määrä\n1000,M-1,V1,5\n1000,M-2,V2,6"
    reading, cells = read(file(rows)), ["Tehdas", "Nimike", "Toimittaja"]
    assert_said(reading, "first_row_looks_like_header", where="supply.csv, line 2", cells=cells)


def test_names_that_look_like_a_header_survive_an_export(file, tmp_path):
    network = read(
        file("Werk,Teil,Vendor\n"), no_header=True, manufacturer="#1", product="#2", supplier="#3"
    ).network
    export(network, tmp_path / "out.csv")
    assert snapshot(read(tmp_path / "out.csv").network) == snapshot(network)


def test_several_columns_join_into_one_name(file):
    path = file("Firm,Site,Part,Rev,Vendor\nAcme,Ulm,nut,A,X\nAcme,Ulm,nut,,Y\nAcme,Linz,,A,Z\n")
    expected = {
        ("Acme / Ulm", "nut / A", "X"),
        ("Acme / Ulm", "nut", "Y"),
        ("Acme / Linz", "/ A", "Z"),
    }
    reading = read(path, manufacturer=["Firm", "Site"], product=["Part", "Rev"])
    assert edges(reading) == expected
    assert reading.details["tables"][0]["columns"]["product"] == "Part / Rev"
    loader = file(
        '[columns]\nmanufacturer = ["=Acme", "Site"]\nproduct = ["Part", "Rev"]', "l.toml"
    )
    assert edges(read(path, loader=loader)) == expected
    assert "no column 'Revision'" in refusal(path, product=["Part", "Revision"])


def test_fill_down_stays_within_a_group(file):
    reading = read(
        file("Plant,Part,Vendor\nA,nut,X\n,,Y\nA,,W\nB,,\nC,,Z\n,pin,Z\n"), fill_down=True
    )
    assert edges(reading) == {("A", "nut", v) for v in "XYW"} | {("C", "pin", "Z")}
    assert_said(reading, "rows_were_skipped", reason="no product", lines=[5, 6])
    by_part = read(file("Part,Plant,Vendor\nnut,A,X\n,B,Y\n"), fill_down=True)
    assert edges(by_part) == {("A", "nut", "X"), ("B", "nut", "Y")}
    revised = file("Plant,Part,Rev,Vendor\nA,nut,1,X\n,,2,Y\n,pin,,Z\n")
    parts = read(revised, product=["Part", "Rev"], fill_down=True).network.products
    assert set(parts) == {"nut / 1", "nut / 2", "pin"}


@pytest.mark.parametrize(
    "header",
    [
        "Plnt;Material;Vendor/supplying plant",
        "Werk;Material;Lieferant/Lieferwerk",
        "Centro;Material;Proveedor/Centro suministrador",
        "Plant (WERKS);Material (MATNR);Name of vendor",
        "EKPO-WERKS;EKPO-MATNR;EKKO-LIFNR",
        "Ship-To Organization;P/N;Buy-from Vendor No.",
        "Code usine;Code article;Nom du fournisseur",
    ],
)
def test_erp_headers(file, header):
    assert edges(read(file(f"{header}\n1000;M-1;V1\n1000;M-2;V2\n"))) == TWO


@pytest.mark.parametrize(
    "pair",
    [
        "Code fournisseur,Nom du fournisseur",
        "Vendor No,Vendor Name",
        "Vendor ID,Vendor",
        "awards.suppliers.id,awards.suppliers.name",
        "仕入先コード,仕入先名",
    ],
)
def test_a_number_and_a_name(file, pair):
    rows = "1000,M-1,nut,V1,Alder\n1000,M-2,pin,V2,Birch\n"
    network = read(file(f"Plant,Material,Material Description,{pair}\n{rows}")).network
    assert (edges(network), network.supplier_names) == (TWO, ("Alder", "Birch"))
    listed = read_names(file(f"{pair}\nV2,Birch\n", "stopped.csv"))
    by_name = read(file("plant,part,vendor\nA,nut,Alder\nA,pin,Birch\n")).network
    for known in (network, by_name):
        assert known.with_disruption(listed).disrupted.tolist() == [False, True]


def test_a_number_with_several_names_is_not_chosen(file):
    rows = "Plant,Part,Vendor No,Vendor Name\nA,nut,9,Alder\nA,pin,9,Birch\n"
    assert "several columns could be the supplier" in refusal(file(rows))


FRAMED = """\
23.11.2026      Purchasing Documents      {page}
Acme Works
-------------------------------------
| |Plnt|Material|Text      |Vendor  |
|-----------------------------------|
| |1000|M-{page}     |1/2" a|b  |V{page}      |
|*|1000|        |          |        |
-------------------------------------
\f"""
TABBED = (
    "23.11.2026\t\tDynamic List Display\t{page}\n\n\tPlnt\tMaterial\tVendor\n\n"
    "\t1000\tM-{page}\tV{page}\n*\t1000\t\t\n"
)


@pytest.mark.parametrize("page", [FRAMED, TABBED])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_printed_lists(file, page, encoding):
    reading = read(file(page.format(page=1) + page.format(page=2), "list.txt", encoding))
    assert edges(reading) == TWO
    assert (reading.warnings, reading.left_out, reading.skipped_rows) == ((), (), 2)


def test_a_printed_list_that_is_cut_off(file):
    text = FRAMED.format(page=1) + FRAMED.format(page=2).partition("2      |")[0]
    reading = read(file(text))
    assert edges(reading) == {("1000", "M-1", "V1")}
    assert reading.left_out


def test_page_breaks_far_down_a_long_list(file):
    def page(n):
        rows = "".join(f"A,p{n}-{i},V\n" for i in range(4000))
        return f"Page {n},Orders,2026-11-23\nPlant,Part,Vendor\n{rows}"

    assert len(read(file("".join(map(page, range(1, 6))))).network.products) == 20_000


@pytest.mark.parametrize("last", ["Part", "Assembly"])
def test_a_value_is_not_taken_for_the_header(file, last):
    path = file(f"Stage,Feeds,Class\nResin,Housing,Part\nSeal,Pump,{last}\n")
    assert "'Stage', 'Feeds', 'Class'" in refusal(path)
    reading = read(path, manufacturer="#2", product="#1", supplier="#1")
    assert edges(reading) == {("Housing", "Resin", "Resin"), ("Pump", "Seal", "Seal")}


def test_values_that_name_two_roles_are_not_the_header(file):
    path = file("a,b,c,d\nUlm,Buyer,Alder,Supplier\nLinz,Buyer,Birch,Supplier\n")
    assert "'a', 'b', 'c', 'd'" in refusal(path)
    bare = file("Resin,Housing,Part\nSeal,Pump,Part\n")
    reading = read(bare, manufacturer="#2", product="#1", supplier="#1")
    assert_said(reading, "header_may_be_data", naming="--no-header")


def test_rows_above_the_header_count_as_left_out(file):
    assert read(file("A,nut,X\nplant,part,vendor\nB,pin,Y\n")).left_out


def test_extra_cells_do_not_move_values(file):
    rows = [
        "supplier,address,city,postcode,country",
        "Alder,1 Elm St,Leeds,4711,UK",
        "Birch, Ltd.,Via Dante, 75,Ravenna,48100,Italy",
        "Cedar,Ring,7,Graz,8010,Austria",
    ]
    reading = read(file("\n".join(rows)), ignore_extra_cells=True)
    assert by_supplier(reading, "country") == {"Alder": "UK", "Birch, Ltd.": "Italy", "Cedar": None}
    assert_said(reading, "split_cell_was_joined", where="supply.csv, line 3")
    assert_said(reading, "moved_values_were_left_out", where="supply.csv, line 4")


def test_an_attribute_that_begins_with_recovery(file, tmp_path):
    suppliers = file("supplier,recovery_tier\nX,gold\nY,tin\n", "suppliers.csv")
    network = read(file("plant,part,vendor\nA,nut,X\nA,nut,Y\n"), suppliers).network
    for name in ("recovery_tier", "supplier_recovery_tier"):
        assert attribute(network, name) == ("gold", "tin")
    export(network, path := tmp_path / "out.csv")
    assert path.read_text().splitlines()[0].endswith(",supplier_recovery_tier")
    assert snapshot(read(path).network) == snapshot(network)


@pytest.mark.parametrize(
    ("header", "role"),
    [
        ("recovery_cots", "recovery_cost"),
        ("Cost of recovery", "recovery_cost"),
        ("Disruption", "disrupted"),
        ("product_wieght", "product_weight"),
        ("stock_days_2025", "stock_days"),
    ],
)
def test_an_unused_column_that_looks_like_ours_is_named(file, header, role):
    path = file(f"plant,part,vendor,{header}\nA,nut,X,1\n")
    fix = f"--column {role}=COL"
    assert_said(read(path), "column_looks_meant_as", header=header, role=role, naming=fix)
    assert not read(path, columns={role: header}).warnings


@pytest.mark.parametrize("header", ["Product height", "Unit cost"])
def test_an_unused_column_of_something_else_is_not_named(file, header):
    assert not read(file(f"plant,part,vendor,{header}\nA,nut,X,1\n")).warnings
