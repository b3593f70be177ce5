"""A workbook's cell is read as its user sees it."""

import zipfile

import pytest

from rss import read
from rss.io.notes import Notes
from rss.io.options import ReadOptions
from rss.io.sources import file_grids
from tests.io.helpers import by_supplier, edges

HEADER = ["plant", "part", "vendor"]


def formats(**cells):
    def edit(book):
        for address, code in cells.items():
            book["Data"][address].number_format = code

    return edit


def cells_of(path):
    grids = file_grids(path, "book", ReadOptions(), len, Notes())
    first, *_ = [(grid.head()[0], grid.currencies) for grid in grids]
    return first


@pytest.mark.parametrize(
    ("number", "code", "shown"),
    [
        (7, "000", "007"),
        (12345, "000", "12345"),
        (4711, "000\\-000", "004-711"),
        (7, '"V"0000', "V0007"),
        (7, "[$-409]00000;@", "00007"),
        (7, "0.00", "7"),
        (7000, "#,##0", "7000"),
        (7.5, "000", "7.5"),
    ],
)
def test_leading_zeros(workbook, number, code, shown):
    path = workbook(formats(B2=code), Data=[HEADER, ["A", number, "X"], ["A", 8, "Y"]])
    assert edges(read(path)) == {("A", shown, "X"), ("A", "8", "Y")}


def test_a_padded_amount_stays_an_amount(workbook):
    path = workbook(formats(D2="0000"), Data=[[*HEADER, "recovery_cost"], ["A", "p", "X", 25]])
    assert by_supplier(read(path), "recovery_cost") == {"X": 25}


def test_errors_uncomputed_formulas_and_currencies(workbook):
    edit = formats(C2="#,##0\\ [$€-407]", C3='"JPY" #,##0', D2="[$-409]0.0", D3='0 "PCS"')
    rows = [["a", "b", "c", "d"], ["#REF!", "x", 1, 2], ["y", "=A1", 3, 4]]
    cells, currencies = cells_of(workbook(edit, Other=[["z"]], Data=rows))
    assert (cells, currencies) == ([["z"]], {})
    cells, currencies = cells_of(workbook(edit, Data=rows))
    assert cells[1:] == [["#REF!", "x", 1, 2], ["y", "#UNCOMPUTED!", 3, 4]]
    assert currencies == {2: {2: "€", 3: "JPY"}}


def test_an_ods_file(tmp_path):
    def cell(shown, kind="string", more=""):
        inner = f"<text:p>{shown}</text:p>"
        return f'<table:table-cell office:value-type="{kind}" {more}>{inner}</table:table-cell>'

    rows = [
        cell("a") + cell("b") + cell("c"),
        cell("007", "float", 'office:value="7" table:number-columns-repeated="2"')
        + cell("5 €", "currency", 'office:value="5" office:currency="EUR"'),
    ]
    spaces = " ".join(f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text"))
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    with zipfile.ZipFile(path := tmp_path / "book.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Data">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    assert cells_of(path) == ([["a", "b", "c"], ["007", "007", 5]], {2: {2: "EUR"}})
