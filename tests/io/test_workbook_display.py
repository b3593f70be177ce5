"""A workbook's cell is read as its user sees it."""

import struct
import zipfile

import pytest
import xlwt

from rss import read
from rss.io.findings import items_of
from rss.io.options import ReadOptions
from rss.io.sources import file_grids
from rss.progress import silent
from tests.io.helpers import assert_said, by_supplier, edges

HEADER = ["plant", "part", "vendor"]


def formats(**cells):
    def edit(book):
        for address, code in cells.items():
            book["Data"][address].number_format = code

    return edit


def cells_of(path):
    grids = items_of(file_grids(path, "book", ReadOptions(), len, silent), [])
    first, *_ = [(grid.head().value.rows, grid.currencies) for grid in grids]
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


def save_ods(path, body, styles=""):
    spaces = " ".join(f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text", "style"))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}>"
            f"<office:automatic-styles>{styles}</office:automatic-styles>"
            "<office:body><office:spreadsheet>"
            f'<table:table table:name="Data">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )


def test_an_ods_file(tmp_path):
    def cell(shown, kind="string", more=""):
        inner = f"<text:p>{shown}</text:p>"
        return f'<table:table-cell office:value-type="{kind}" {more}>{inner}</table:table-cell>'

    rows = [
        cell("a") + cell("b") + cell("c"),
        cell("007", "float", 'office:value="7" table:number-columns-repeated="2"')
        + cell("5 €", "currency", 'office:value="5" office:currency="EUR"'),
        cell("x") + cell("tall", more='table:number-rows-spanned="2"') + cell("y"),
        cell("z") + "<table:covered-table-cell/>",
    ]
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    save_ods(path := tmp_path / "book.ods", body)
    rows = [["a", "b", "c"], ["007", "007", 5], ["x", "tall", "y"], ["z", "tall", ""]]
    assert cells_of(path) == (rows, {2: {2: "EUR"}})


def write_xls(path):
    book = xlwt.Workbook()
    book.add_sheet("Empty")
    sheet = book.add_sheet("Data")
    for column, header in enumerate([*HEADER, "disrupted"]):
        sheet.write(0, column, header)
    sheet.write_merge(1, 2, 0, 0, "A")
    for row, vendor in ((1, "X"), (2, "Y")):
        sheet.write(row, 1, 7, xlwt.easyxf(num_format_str="000"))
        sheet.write(row, 2, vendor)
    sheet.row(2).set_cell_error(3, 23)
    sheet.row(3).set_cell_error(2, 42)
    book.save(path)


def record(kind, layout="", *values):
    texts = [value for value in values if isinstance(value, str)]
    data = struct.pack(f"<{layout}", *values[: len(values) - len(texts)])
    data += b"".join(struct.pack("<I", len(t)) + t.encode("utf-16-le") for t in texts)
    start = [kind] if kind < 128 else [kind & 127 | 128, kind >> 7]
    return bytes([*start, len(data)]) + data


def row(number, *cells, flags=0):
    return record(0, "IIHxBxI", number, 0, 300, flags, 0) + b"".join(cells)


def text(column, value, style=0):
    return record(6, "II", column, style, value)


def links(**targets):
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    each = (f'<Relationship Id="{k}" Type="{kinds}/{k}" Target="{t}"/>' for k, t in targets.items())
    space = "http://schemas.openxmlformats.org/package/2006/relationships"
    return f'<Relationships xmlns="{space}">{"".join(each)}</Relationships>'


def write_xlsb(path):
    """The same table. No library writes this format; LibreOffice opens this file."""

    seven = record(5, "IId", 1, 1, 7)
    sheet = [record(129), record(148, "4I", 0, 3, 0, 3), record(145)]
    sheet += [row(0, *(text(*pair) for pair in enumerate([*HEADER, "disrupted"])))]
    sheet += [row(1, text(0, "A"), seven, text(2, "X"))]
    sheet += [row(2, seven, text(2, "Y"), record(3, "IIB", 3, 0, 23))]
    sheet += [row(3, record(11, "IIBHIBBI", 2, 0, 42, 0, 2, 0x1C, 42, 0)), record(146)]
    sheet += [record(177, "I", 1), record(176, "4I", 1, 2, 0, 0), record(178), record(130)]
    styles = [record(278), record(615, "I", 1), record(44, "H", 164, "000"), record(616)]
    styles += [record(626, "I", 1), record(47, "HH12x", 0xFFFF, 0), record(627)]
    styles += [record(617, "I", 2), record(47, "HH12x", 0, 0), record(47, "HH10xH", 0, 164, 1)]
    save_xlsb(path, sheet, styles)


def save_xlsb(path, sheet, styles):
    book = [record(131), record(143), record(156, "II", 0, 1, "worksheet", "Data"), record(144)]
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "[Content_Types].xml",
            '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types"><Default '
            'Extension="bin" ContentType="application/vnd.ms-excel.sheet.binary.macroEnabled.main"'
            "/></Types>",
        )
        archive.writestr("_rels/.rels", links(officeDocument="xl/workbook.bin"))
        archive.writestr("xl/workbook.bin", b"".join([*book, record(157, "26x"), record(132)]))
        archive.writestr(
            "xl/_rels/workbook.bin.rels", links(worksheet="worksheets/s.bin", styles="styles.bin")
        )
        archive.writestr("xl/styles.bin", b"".join([*styles, record(618), record(279)]))
        archive.writestr("xl/worksheets/s.bin", b"".join(sheet))


@pytest.mark.parametrize("write", [write_xls, write_xlsb])
def test_errors_merged_cells_and_zeros_of_the_binary_formats(tmp_path, write):
    write(tmp_path / "book")
    reading = read(tmp_path / "book")
    assert edges(reading) == {("A", "007", "X"), ("A", "007", "Y")}
    facts = {"where": "book [Data], row 3", "column": "disrupted", "errors": ["#REF!"]}
    assert_said(reading, "column_holds_errors", **facts)
    assert_said(reading, "rows_hold_only_errors", where="book [Data], row 4")


@pytest.mark.parametrize(("at", "effect"), [(2, "rows"), (3, "none")])
def test_a_row_of_failed_look_ups_is_reported(workbook, at, effect):
    rows = [HEADER, ["A", "p", "X"], ["A", "p", "Y"]]
    path = workbook(Data=[*rows[:at], ["#N/A"] * 3, *rows[at:]])
    reading = read(path, fill_down=True)
    assert edges(reading) == {("A", "p", "X"), ("A", "p", "Y")}
    assert [(d.effect, d.where[-5:]) for d in reading.doubts] == [(effect, f"row {at + 1}")]
    assert read(path, missing="#N/A").warnings == ()
