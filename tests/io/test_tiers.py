"""Bills of materials and buyer-seller lists."""

import csv

from rss import read
from tests.io.helpers import by_supplier, edges, refusal, warned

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
    assert warned(reading, "orphaned", "'Hub'")
    assert warned(reading, "no assembly uses", "'Horn'")


def test_an_assembly_that_can_also_be_bought_has_both_sources(file):
    reading = read(file(BILL, "bom.csv"), file(VENDORS + "Wheel,Bolt,DE\n", "vendors.csv"))
    assert {s for _, part, s in edges(reading) if part == "Wheel"} == {"Wheel", "Bolt"}


def test_half_of_the_pair_is_refused(file):
    assert "give a vendor list" in refusal(file(BILL))
    assert "--manufacturer" in refusal(file(VENDORS))
    other = file("part,vendor\n17,Acme\n", "vendors.csv")
    assert "No part of the vendor list" in refusal(file(BILL), other)


def test_a_vendor_number_that_equals_an_assembly_number_is_reported(file):
    reading = read(file("parent,child\n1,2\n"), file("part,vendor\n2,1\n", "vendors.csv"))
    assert warned(reading, "separate series", "'1'")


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
    assert warned(reading, "--cascade", "'Cog Ltd.' ~ 'Cog Ltd'")


def test_a_column_that_may_be_the_product_is_not_passed_over(file):
    assert warned(read(file("buyer,seller,widget\nA,Bolt,nut\n")), "'widget'", "--product")
    path = file("buyer,seller,Product Group\nA,Bolt,nut\n")
    assert "--product @supplier" in refusal(path)
    reading = read(path, product="@supplier")
    assert (edges(reading), reading.warnings) == ({("A", "Bolt", "Bolt")}, ())
