"""A seeded network, written in many layouts, comes back the same or with a doubt that names why.

A layout is a few changes to the plain table, each as some real export has it. Most must be read
right, so a reader that doubted everything would fail too.
"""

import csv
import io
import random
from collections import defaultdict
from dataclasses import dataclass, field

import pytest

from rss import RssError, read
from tests.io.helpers import edges

PLANTS = ["Ashgrove", "Birchfield", "Coldwater", "Dunmere"]
PARTS = ["Gear", "Seal", "Motor", "Lens", "Pin", "Shaft", "Drum", "Rope", "Valve", "Spring"]
FIRMS = ["Kettle", "Lowen", "Marrow", "Norrin", "Oakhanger", "Pell", "Quill", "Tansy"]
CLERKS = ["Anna Verrill", "Peter Oddway", "Maria Tolland"]
HEADERS = [
    ("Plant", "Part", "Vendor"),
    ("manufacturer", "product", "supplier"),
    ("Werk", "Material", "Lieferant"),
    ("Usine", "Article", "Fournisseur"),
    ("工場", "品目", "仕入先"),
    ("SITE", "item_name", "SupplierName"),
]


def network(rng):
    """Edges in which every plant has several parts and suppliers, and some parts two sources."""
    found = set()
    for plant in rng.sample(PLANTS, rng.randint(2, 4)):
        first_sources = rng.sample(FIRMS, 6)
        for part, firm in zip(rng.sample(PARTS, rng.randint(3, 6)), first_sources, strict=False):
            found.add((plant, part, firm))
            if rng.random() < 0.4:
                found.add((plant, part, rng.choice(FIRMS)))
    return found


@dataclass
class Sheet:
    """Rows as dicts, in which the three names have the keys 0, 1 and 2."""

    rows: list
    names: tuple
    order: list = field(default_factory=lambda: [0, 1, 2])
    options: dict = field(default_factory=dict)

    def add(self, header, cell_of):
        self.order.append(header)
        for row in self.rows:
            row[header] = cell_of(row)

    def merge(self, key, join):
        """Make one row of those that differ only in one name."""
        groups = defaultdict(list)
        for row in self.rows:
            groups[tuple(row[other] for other in range(3) if other != key)].append(row)
        self.rows = [own[0] | join([row[key] for row in own]) for own in groups.values()]


def with_clerks(sheet, rng):
    sheet.add("PO Number", lambda row: f"PO-{rng.randrange(9000)}")
    sheet.add("Buyer", lambda row: rng.choice(CLERKS))


def with_makers(sheet, rng):
    if sheet.names[0] != "manufacturer":
        sheet.add("Manufacturer", lambda row: f"{row[1]} maker")
        sheet.add("MPN", lambda row: f"{row[1][:3]}-{PARTS.index(row[1])}")


def with_catalogue_numbers(sheet, rng):
    header = sheet.names[2].removesuffix("Name") + " code"
    sheet.add(header, lambda row: f"{FIRMS.index(row[2])}{PARTS.index(row[1])}7")


def with_finished_goods(sheet, rng):
    if sheet.names[1] == "Part":
        sheet.add("Product", lambda row: f"{row[0]} pump")


def with_owners(sheet, rng):
    sheet.add("Parent", lambda row: f"Group {FIRMS.index(row[2]) % 3} Holdings")


def with_sites(sheet, rng):
    sheet.add("Factory", lambda row: f"{row[2]} unit {rng.randint(1, 2)}")


def with_decimals(sheet, rng):
    sheet.add("Round off", lambda row: rng.choice(["0.00", "0.00", "0.01"]))
    sheet.add("Rev", lambda row: rng.choice(["1.0", "1.1"]))


def with_places(sheet, rng):
    sheet.add("Country", lambda row: ["GB", "FR", "DE"][FIRMS.index(row[2]) % 3])


def with_lines_that_are_no_need(sheet, rng):
    sheet.add("DNP", lambda row: "")
    sheet.rows.append(sheet.rows[0] | {1: "Spare", "DNP": "x"})


def as_written(sheet, rng):
    rng.shuffle(sheet.rows)
    rng.shuffle(sheet.order)


def with_second_source_beside(sheet, rng):
    sheet.merge(2, lambda firms: {"Second Source": "".join(firms[1:])})
    sheet.order.append("Second Source")


def with_plants_in_one_cell(sheet, rng):
    sheet.merge(0, lambda plants: {0: "; ".join(plants)})


def with_suppliers_in_one_cell(sheet, rng):
    sheet.merge(2, lambda firms: {2: " | ".join(firms)})


def with_names_written_once(sheet, rng):
    """Group by plant, and then by vendor or by part."""
    inner = rng.choice([1, 2])
    sheet.order[:3] = [0, inner, 3 - inner]
    sheet.rows.sort(key=lambda row: (row[0], row[inner]))
    for above, row in reversed(list(zip(sheet.rows, sheet.rows[1:], strict=False))):
        if row[0] == above[0]:
            row[inner] = "" if row[inner] == above[inner] else row[inner]
            row[0] = ""
    sheet.options["fill_down"] = True


FURTHER_COLUMNS = [
    with_clerks, with_makers, with_catalogue_numbers, with_finished_goods, with_owners, with_sites,
    with_decimals, with_places,
]  # fmt: skip
SHAPES = [
    as_written, as_written, with_second_source_beside, with_plants_in_one_cell,
    with_suppliers_in_one_cell, with_names_written_once, with_lines_that_are_no_need,
]  # fmt: skip


def written(sheet, rng):
    text = io.StringIO()
    writer = csv.writer(
        text, delimiter=rng.choice(",;\t"), lineterminator=rng.choice(["\n", "\r\n"])
    )
    if rng.random() < 0.3:
        writer.writerows([["Sources of supply"], []])
    writer.writerow([sheet.names[key] if key in (0, 1, 2) else key for key in sheet.order])
    writer.writerows([row[key] for key in sheet.order] for row in sheet.rows)
    return text.getvalue()


def outcome(seed, file):
    rng = random.Random(seed)
    expected = network(rng)
    sheet = Sheet([dict(enumerate(edge)) for edge in sorted(expected)], rng.choice(HEADERS))
    for change in [*rng.sample(FURTHER_COLUMNS, rng.randint(0, 2)), rng.choice(SHAPES)]:
        change(sheet, rng)
    text = written(sheet, rng)
    try:
        reading = read(file(text), **sheet.options)
    except RssError:
        return "refused"
    if edges(reading) == expected:
        return "right"
    telling = [one for one in reading.doubts if one.effect != "none" or one.kind == "no_supplier"]
    assert telling, (seed, text, reading.warnings)
    return "doubted"


@pytest.mark.parametrize("first_seed", [0, 100, 200])
def test_a_network_comes_back_the_same_or_with_a_doubt(file, first_seed):
    outcomes = [outcome(seed, file) for seed in range(first_seed, first_seed + 100)]
    assert outcomes.count("right") >= 70
    assert outcomes.count("refused") <= 3


@pytest.mark.parametrize("names", HEADERS)
def test_a_plain_table_raises_no_doubt(file, names):
    for seed in range(15):
        rng = random.Random(seed)
        expected = network(rng)
        sheet = Sheet([dict(enumerate(edge)) for edge in sorted(expected)], names)
        as_written(sheet, rng)
        reading = read(file(written(sheet, rng)))
        assert (edges(reading), reading.warnings) == (expected, ())
