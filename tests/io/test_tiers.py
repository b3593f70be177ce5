"""Bills of materials and buyer-seller lists."""

import csv

import pytest

from rss import export, read
from tests.io.helpers import assert_said, by_supplier, edges, refusal

BILL = "Parent Item,Component,Qty\nBike,wheel,2\nBike,Bell,1\nWheel,Rim,1\nWheel,Hub,1\n"
VENDORS = "Part,Vendor,Vendor Country\nrim,Acme,JP\nRim,Bolt,DE\nBell,Acme,JP\nHorn,Toot,US\n"


def test_a_bill_of_materials_with_a_vendor_list(file):
    reading = read(file(VENDORS, "vendors.csv"), file(BILL, "bom.csv"))
    assert edges(reading) == {
        ("Bike", "Wheel", "Wheel"),
        ("Bike", "Bell", "Acme"),
        ("Wheel", "Rim", "Acme"),
        ("Wheel", "Rim", "Bolt"),
        ("Wheel", "Hub", None),
    }
    assert by_supplier(reading, "same_firm") == {"Acme": -1, "Bolt": -1, "Wheel": 1}
    assert by_supplier(reading, "country") == {"Acme": "JP", "Bolt": "DE", "Wheel": None}
    assert_said(reading, "components_have_no_source", components=["Hub"])
    assert_said(reading, "offered_parts_are_unused", parts=["Horn"])


def test_an_assembly_that_can_also_be_bought_has_both_sources(file):
    reading = read(file(BILL, "bom.csv"), file(VENDORS + "Wheel,Bolt,DE\n", "vendors.csv"))
    assert {s for _, part, s in edges(reading) if part == "Wheel"} == {"Wheel", "Bolt"}


def test_half_of_the_pair_is_refused(file):
    assert "give a vendor list" in refusal(file(BILL))
    assert "--manufacturer" in refusal(file(VENDORS))
    other = file("part,vendor\n17,Acme\n", "vendors.csv")
    assert refusal(file(BILL), other).code == "vendor_list_fits_no_part"


def test_a_vendor_number_that_equals_an_assembly_number_is_reported(file):
    reading = read(file("parent,child\n1,2\n"), file("part,vendor\n2,1\n", "vendors.csv"))
    assert_said(reading, "vendor_is_named_like_an_assembly", names=["1"])


def test_a_bill_ten_thousand_deep(file):
    bill = "parent,component\n" + "".join(f"P{n},P{n + 1}\n" for n in range(10_000))
    network = read(file(bill), file("part,vendor\nP10000,Mine\n", "vendors.csv")).network
    assert set(network.counts().values()) == {10_000}
    assert (network.same_firm >= 0).sum() == 9_999


def test_adventureworks_as_a_bill_and_a_vendor_list(shared, file):
    def table(name):
        with (shared / "data/adventureworks" / name).open(encoding="utf-8") as source:
            return list(csv.reader(source, delimiter="\t"))

    part = {row[0]: row[1] for row in table("Product.csv")}
    vendor = {row[0]: row[2] for row in table("Vendor.csv")}
    bill = [
        f"{part[r[1]]}\t{part[r[2]]}\n" for r in table("BillOfMaterials.csv") if r[1] and not r[4]
    ]
    offers = [f"{part[row[0]]}\t{vendor[row[1]]}\n" for row in table("ProductVendor.csv")]
    reading = read(
        file("assembly\tcomponent\n" + "".join(bill), "bom.tsv"),
        file("component\tvendor\n" + "".join(offers), "vendors.tsv"),
    )
    assert list(reading.network.counts().values()) == [238, 2383, 207, 2599]


def test_in_a_buyer_seller_list_each_seller_is_its_own_product(file):
    reading = read(file("buyer,seller\nA,Bolt\nA,BOLT\nA,Cog\nbolt,Cog\nD,\n"))
    assert edges(reading) == {("A", "Bolt", "Bolt"), ("A", "Cog", "Cog"), ("bolt", "Cog", "Cog")}
    assert reading.network.same_firm.tolist() == [1, -1]
    assert reading.skipped_rows == 1
    assert [merged["role"] for merged in reading.details["merged_spellings"]] == ["supplier"]


def test_a_firm_that_sells_under_another_spelling_is_reported(file):
    reading = read(file("buyer,seller\nA,Bolt\nBolt,Cog Ltd\nCog Ltd.,Mine\n"))
    twins = [["Cog Ltd.", "Cog Ltd"]]
    assert_said(reading, "buyer_and_seller_are_not_linked", twins=twins, naming="--cascade")


def test_a_column_that_may_be_the_product_is_not_passed_over(file):
    reading = read(file("buyer,seller,widget\nA,Bolt,nut\n"))
    assert_said(reading, "sellers_read_as_products", unused=["widget"], naming="--product")
    path = file("buyer,seller,Product Group\nA,Bolt,nut\n")
    assert "--product @supplier" in refusal(path)
    reading = read(path, product="@supplier")
    assert (edges(reading), reading.warnings) == ({("A", "Bolt", "Bolt")}, ())


NUMBERS = "1000,steel,7,Mine\n2000,bolt,1000,Acme Bolts\n"


def test_a_vendor_is_not_the_plant_with_its_number(file, tmp_path):
    path = file("Plant,Material,supplier,supplier_name\n" + NUMBERS)
    reading = read(path)
    assert not reading.network.has_tiers
    fix = "--numbering shared"
    assert_said(reading, "firms_with_one_number_are_two", firms=["Acme Bolts (1000)"], naming=fix)
    export(reading.network, tmp_path / "again.csv")
    assert not read(tmp_path / "again.csv").network.has_tiers
    shared = read(path, numbering="shared")
    assert (shared.network.has_tiers, shared.warnings) == (True, ())


def test_firms_that_may_share_one_series_stay_linked(file, tmp_path):
    head = "manufacturer,product,supplier,supplier_name\n"
    reading = read(path := file(head + NUMBERS))
    assert reading.network.has_tiers
    assert_said(reading, "firms_with_one_number_are_one", naming="--numbering separate")
    assert not read(path, numbering="separate").network.has_tiers
    chain = read(file(head + "".join(f"{n},part,{n + 1},{'abcd'[n]} works\n" for n in range(4))))
    assert (chain.network.same_firm.tolist(), chain.warnings) == ([1, 2, 3, -1], ())
    own_supplier = file(head + "1000,bolt,1000,Acme Bolts\n")
    assert not read(own_supplier).network.has_tiers
    export(read(own_supplier, numbering="shared").network, tmp_path / "again.csv")
    assert read(tmp_path / "again.csv").network.has_tiers


@pytest.mark.parametrize("role", ["supplier", "manufacturer"])
@pytest.mark.parametrize(
    "table", ["buyer,seller\nA,Bolt\nBOLT,Mine\n", "plant,part,vendor\nA,x,Bolt\nBOLT,y,Mine\n"]
)
def test_an_alias_renames_a_firm_on_both_sides(file, role, table):
    network = read(file(table), loader=file(f'[aliases.{role}]\nbolt = "Cog"', "l.toml")).network
    assert (network.suppliers, network.manufacturers) == (("Cog", "Mine"), ("A", "Cog"))


def test_an_alias_of_a_vendor_number_leaves_the_plant_alone(file):
    loader = file('[aliases.supplier]\n1000 = "Acme"', "l.toml")
    reading = read(file("plant,part,vendor\n1000,x,7\n2000,y,1000\n"), loader=loader)
    assert reading.network.manufacturers == ("1000", "2000")
    assert_said(reading, "give_alias_on_other_side", numbers=["1000"], other="manufacturer")


def test_aliases_are_followed_to_their_end(file):
    table = file("plant,part,vendor\nP,x,A\nP,x,B\nP,x,c\n")
    chain = '[aliases.supplier]\nA = "b"\nB = "c"\nc = "C"\n'
    assert read(table, loader=file(chain, "l.toml")).network.suppliers == ("C",)
    message = refusal(table, loader=file(chain.replace('"C"', '"A"'), "l.toml"))
    assert_said(message, "aliases_form_a_circle", names=["A", "b", "c", "A"])
    assert "l.toml" in message
