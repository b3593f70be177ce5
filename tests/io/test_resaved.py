"""CSV files that a spreadsheet has saved again, and the rows of upload templates."""

import csv
import io

import pytest

from rss import read, read_names
from tests.io.helpers import assert_said, edges

ROWS = [
    ["Plant", "Part", "Vendor"],
    ["Ashgrove", "Gear", "Kettle Gears"],
    ["Ashgrove", "Seal; flat", "Lowen Seals"],
    ["Birchfield", "Lens", "Norrin, Inc."],
]
EDGES = {tuple(row) for row in ROWS[1:]}


def written(rows, separator, **style):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, **style).writerows(rows)
    return text.getvalue()


def saved_again(text, own_separator):
    """Do what a spreadsheet does: split at its own separator, pad the rows, and write them."""
    rows = [line.split(own_separator) for line in text.splitlines()]
    width = max(map(len, rows))
    return written([row + [""] * (width - len(row)) for row in rows], own_separator)


@pytest.mark.parametrize("repeats", [1, 3_000])
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
@pytest.mark.parametrize(("separator", "own"), [";,", ",;", "\t,", "|;", ",\t", ";\t"])
def test_a_file_saved_with_another_separator(file, separator, own, quoting, repeats):
    text = written([ROWS[0], *ROWS[1:] * repeats], separator, quoting=quoting)
    reading = read(file(saved_again(text, own)))
    assert (edges(reading), reading.warnings) == (EDGES, ())


@pytest.mark.parametrize("padding", ["", ";;"])
@pytest.mark.parametrize("before", [0, 9_000])
def test_only_the_rows_with_a_comma_are_wrapped(file, padding, before):
    text = "Plant;Part;Vendor\n" + "A;Gear;Kettle\n" * (before + 1)
    reading = read(file(f'{text}"B;Lens;Norrin, Inc."{padding}\n'))
    assert edges(reading) == {("A", "Gear", "Kettle"), ("B", "Lens", "Norrin, Inc.")}


@pytest.mark.parametrize("name", ["Acme, Inc.", "Acme Co.,Ltd."])
@pytest.mark.parametrize("end", ["", ","])
def test_a_lone_name_with_a_comma_stays_whole(file, name, end):
    path = file(f'supplier,country\nKettle,GB\n"{name}"{end}\n')
    assert read_names(path) == ["Kettle", name]


@pytest.mark.parametrize("separator", ";,")
def test_a_sheet_with_the_lines_in_one_column(workbook, separator):
    lines = [[line] for line in written(ROWS, separator).splitlines()]
    assert edges(read(workbook(Data=lines))) == EDGES


def test_a_list_with_wrapped_rows(file):
    assert read_names(file('"Supplier;City"\n"Kettle;Leeds"\n"Lowen;Ulm"\n')) == ["Kettle", "Lowen"]


DATA = "{0}A,Gear,Kettle\n{0}B,Lens,Norrin\n"
LABELLED = DATA.format(",")
PLAIN = DATA.format("")
TEMPLATES = {
    "labels": "Caption:,Plant,Item Code,Supplier\nField:,works_ref,item_ref,source_ref\n"
    "Needed:,Yes,Yes,No\nHint:,A known works,,A known source\nGo on here\n" + LABELLED,
    "header among labels": "Caption:,Works,Thing,Source\nField:,plant,item,supplier\n"
    "Needed:,Yes,Yes,No\n" + LABELLED,
    "no colons": ",Werk,Material,Lieferant\nFeld,werk_nr,mat_nr,lief_nr\nPflicht,ja,ja,nein\n"
    "Muster,Ulm,Rad,Meier\n" + LABELLED,
    "banner": "Plant,Part,Vendor\nLink,Data,Link\nUlm,Rad,Meier\n"
    "Start entering data below this line\n" + PLAIN,
    "numbered": "No.,Plant,Part,Vendor\n記入例,Ulm,Rad,Meier\n1,A,Gear,Kettle\n2,B,Lens,Norrin\n",
    "help and flags": "Plant,Part,Vendor\nWho needs the thing,What is being bought,"
    "Who sells it to us\nYes,Yes,No\ne.g. Ulm,e.g. Rad,e.g. Meier\n" + PLAIN,
    "types and an example": "Plant,Part,Vendor,Notes\nText,Text,Text,Text\n"
    "Ulm,Rad,Meier,Example - delete this row\n" + PLAIN,
}


@pytest.mark.parametrize("name", TEMPLATES)
def test_the_rows_of_a_template_are_skipped(file, name):
    reading = read(file(TEMPLATES[name]))
    assert edges(reading) == {("A", "Gear", "Kettle"), ("B", "Lens", "Norrin")}
    assert_said(reading, "further_headers_seen")
    assert not reading.left_out


@pytest.mark.parametrize(
    "text",
    [
        "Group,Plant,Part,Vendor\nDrive,A,Gear,Kettle\n,B,Lens,Norrin\n",
        "Group,Plant,Part,Vendor\nDrive:,A,Gear,Kettle\n,B,Lens,Norrin\n",
        "Group,Plant,Part,Vendor\nDrive,A,Gear,Kettle\nOptics,B,Lens,Norrin\n",
        f"Plant,Part,Vendor\n{PLAIN}Do not enter data below this line\nA,Gear,Kettle\n",
    ],
)
def test_data_is_not_taken_for_a_template(file, text):
    assert edges(read(file(text))) == {("A", "Gear", "Kettle"), ("B", "Lens", "Norrin")}
