"""Indented bills of materials."""

import random

import pytest

from rss import read, status
from rss.io import limits
from tests.io.helpers import assert_said, edges, refusal

PARTS = [("Pump", ""), ("Head", ""), ("Seal", "Cedar"), ("Vane", "Alder"), ("Motor", "Dune")]
PUMP = {
    ("Pump", "Head", "Head"),
    ("Pump", "Motor", "Dune"),
    ("Head", "Seal", "Cedar"),
    ("Head", "Vane", "Alder"),
}


def bill(header="Level", levels="0|1|2|2|1"):
    rows = [f"{n};{p};{v}\n" for n, (p, v) in zip(levels.split("|"), PARTS, strict=True)]
    return f"{header};Part Number;Supplier\n" + "".join(rows)


@pytest.mark.parametrize(
    ("header", "levels"),
    [
        ("Level", "0|1|2|2|1"),
        ("BOM Level", "1|2|3|3|2"),
        ("Explosion level", "0|.1|..2|..2|.1"),
        ("Anything", "|.1|..2|..2|.1"),
        ("Stufe", "0|0,1|..2|..2|0,1"),
        ("Taso", "0|1|2|2|1"),
        ("Lvl", "00|01|02|02|01"),
        ("Niveau", "L0|L1|L2|L2|L1"),
        ("階層", "|*|**|**|*"),
        ("Level", "1|1.1|1.1.1|1.1.2|1.2"),
        ("Item No.", "0|1|1.1|1.2|2"),
        ("Pos", "1.0|1.1|1.1.1|1.1.2|1.2"),
        ("Level 0;Level 1;Level 2", "x;;|;x;|;;x|;;x|;x;"),
    ],
)
def test_notations(file, header, levels):
    reading = read(file(bill(header, levels)))
    assert edges(reading) == PUMP
    assert (reading.warnings, reading.left_out) == ((), ())


def test_parts_that_are_indented_themselves(file, workbook):
    rows = list(zip((0, 1, 2, 2, 1), PARTS, strict=True))
    spaced = "".join(f"{'  ' * depth}{part},{vendor}\n" for depth, (part, vendor) in rows)
    assert edges(read(file("Part,Vendor\n" + spaced))) == PUMP
    steps = [[*[None] * d, part, *[None] * (2 - d), vendor] for d, (part, vendor) in rows]
    assert edges(read(workbook(Bill=[["Level 1", "Level 2", "Level 3", "Vendor"], *steps]))) == PUMP


def test_a_stopped_supplier_reaches_the_finished_product(file):
    network = read(file(bill())).network.with_disruption(["Cedar", "Alder"])
    assert status(network, cascade=True).to_dict()["orphaned_products"] == 3


def test_the_finished_product_is_the_file_or_the_named_buyer(file):
    headless = bill(levels="0|.1|..2|..2|.1").replace("0;Pump;\n", "")
    assert edges(read(file(headless, "Pump.csv"))) == PUMP
    renamed = {("Us" if m == "Pump" else m, p, s) for m, p, s in PUMP}
    for text in (bill(), headless):
        assert edges(read(file(text), manufacturer="=Us")) == renamed


def test_each_plant_has_its_own_assemblies(file):
    rows = "Plant,Level,Part,Vendor\nA,1,Head,\nA,2,Seal,X\nA,1,Nut,Z\nB,1,Head,\nB,2,Seal,Y\n"
    assert {(m, s) for m, p, s in edges(read(file(rows))) if p == "Seal"} == {
        ("Head (A)", "X"),
        ("Head (B)", "Y"),
    }


def test_second_sources_and_assemblies_that_are_listed_once(file):
    more = ";;Elm\n0;Fan;\n1;Head;in-house\n"
    extra = {("Pump", "Motor", "Elm"), ("Fan", "Head", "Head")}
    assert edges(read(file(bill() + more))) == PUMP | extra


def test_a_bought_assembly_gets_no_second_source(file):
    reading = read(file(bill().replace("Head;", "Head;Birch")))
    assert {s for _, p, s in edges(reading) if p == "Head"} == {"Birch"}
    assert_said(reading, "assemblies_count_as_bought", assemblies=["Head"])


def test_suppliers_from_a_vendor_list_or_from_the_makers(file):
    bare = file("Level,Part\n0,Pump\n1,Head\n2,Seal\n2,Vane\n1,Motor\n")
    vendors = file("part,vendor\nSeal,Cedar\nVane,Alder\nMotor,Dune\n", "vendors.csv")
    assert edges(read(bare, vendors)) == PUMP
    assert "indented bill" in refusal(bare)
    assert edges(read(file(bill().replace("Supplier", "Manufacturer")))) == PUMP


def test_a_column_of_parents_is_used(file):
    rows = "1,Pump,Head,\n2,Head,Seal,Cedar\n2,Head,Vane,Alder\n1,Pump,Motor,Dune"
    assert edges(read(file("Level,Parent,Part,Vendor\n" + rows))) == PUMP


@pytest.mark.parametrize("parts", ["nut pin cap", "nut nut pin"])
def test_a_level_that_is_something_else(file, parts):
    rows = list(zip("AAA", parts.split(), "XYZ", "121", strict=True))
    reading = read(file("Plant,Part,Vendor,Level\n" + "\n".join(map(",".join, rows))))
    assert (edges(reading), reading.warnings) == ({row[:3] for row in rows}, ())


@pytest.mark.parametrize("parts", ["nut|pin|cap|rod|bar", "nut| pin|cap|rod|bar"])
@pytest.mark.parametrize("levels", ["1|2|1||2", "||||"])
def test_a_plain_bill_or_table_stays_as_it_is(file, parts, levels):
    rows = [f"A,{n},{p}" for n, p in zip(levels.split("|"), parts.split("|"), strict=True)]
    expected = {("A", part.strip(), "X") for part in parts.split("|")}
    vendors = file("part,vendor\n" + "".join(f"{p},X\n" for _, p, _ in expected), "vendors.csv")
    assert edges(read(file("\n".join(["Parent,Level,Part", *rows])), vendors)) == expected
    table = "Plant,Level,Part,Vendor\n" + "".join(f"{row},X\n" for row in rows) + "A,2,cog,\n"
    assert edges(read(file(table))) == expected | {("A", "cog", None)}


def test_an_unreadable_level_is_refused(file):
    error = refusal(file(bill() + "two;Nut;X\n"))
    assert_said(error, "cell_is_no_level", place="supply.csv, line 7", cell="two")


def test_limits(file, monkeypatch):
    deep = "".join(f"{n},p{n},\n" for n in range(limits.LEVELS + 1))
    error = refusal(file("Level,Part,Vendor\n" + deep))
    assert_said(error, "input_over_limit", limit=100, things="levels")
    monkeypatch.setattr(limits, "INDENTED_ROWS", 4)
    assert_said(refusal(file(bill())), "input_over_limit", limit=4, things="indented rows")


@pytest.mark.parametrize("seed", range(10))
def test_any_tree_equals_its_bill_and_vendor_list(file, seed):
    rng = random.Random(seed)
    lines, pairs, offers = [], [], []

    def grow(path):
        name = "p" + "_".join(map(str, path))
        children = rng.randint(len(path) < 3, 3) if len(path) < 5 else 0
        vendor = "" if children else f"V{rng.randrange(9)}"
        depth = len(path) - 1
        level = [depth, "." * depth + str(depth), ".".join(map(str, path))][seed % 3]
        lines.append(f"{level},{name},{vendor}\n")
        offers.extend([f"{name},{vendor}\n"] * (not children))
        for number in range(1, children + 1):
            pairs.append(f"{name},{name}_{number}\n")
            grow([*path, number])

    grow([1])
    grow([2])
    flat = (
        file("parent,part\n" + "".join(pairs), "a.csv"),
        file("part,vendor\n" + "".join(offers), "b.csv"),
    )
    assert edges(read(file("Level,Part,Vendor\n" + "".join(lines)))) == edges(read(*flat))
