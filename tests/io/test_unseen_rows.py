"""Rows that a sheet hides or strikes through: a list loses them, and a table keeps them."""

import openpyxl
import pytest
import xlwt

from rss import read
from rss.io.name_lists import read_list
from tests.io.helpers import assert_said, edges
from tests.io.test_workbook_display import record, row, save_ods, save_xlsb, text

# Each writer hides row 3, and strikes through the vendor of row 4 and the note of row 5.
ROWS = [
    ["Plant", "Part", "Vendor", "Note"],
    *(["A", f"Part {name}", name, "checked"] for name in ("Kettle", "Lowen", "Marrow", "Norrin")),
]
HIDDEN = 2
STRUCK = {(3, 2), (4, 3)}


def write_xlsx(path):
    book = openpyxl.Workbook()
    for cells in ROWS:
        book.active.append(cells)
    book.active.row_dimensions[HIDDEN + 1].hidden = True
    book.active.row_dimensions[40].hidden = True
    book.active["C2"].font = openpyxl.styles.Font(strike=False, bold=True)
    for down, across in STRUCK:
        book.active.cell(down + 1, across + 1).font = openpyxl.styles.Font(strike=True)
    book.save(path)


def write_xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for down, cells in enumerate(ROWS):
        for across, cell in enumerate(cells):
            style = "font: struck_out on" if (down, across) in STRUCK else ""
            sheet.write(down, across, cell, xlwt.easyxf(style))
    sheet.row(HIDDEN).hidden = True
    book.save(path)


def write_ods(path):
    body = ""
    for down, cells in enumerate(ROWS):
        body += f'<table:table-row table:visibility="{"filter" if down == HIDDEN else "visible"}">'
        for across, cell in enumerate(cells):
            style = 'table:style-name="gone"' if (down, across) in STRUCK else ""
            body += f'<table:table-cell office:value-type="string" {style}>'
            body += f"<text:p>{cell}</text:p></table:table-cell>"
        body += "</table:table-row>"
    styles = '<style:style style:name="gone"><style:text-properties '
    save_ods(path, body, styles + 'style:text-line-through-style="solid"/></style:style>')


def write_xlsb(path):
    sheet = [record(129), record(148, "4I", 0, 4, 0, 3), record(145)]
    for down, cells in enumerate(ROWS):
        texts = (text(at, cell, style=(down, at) in STRUCK) for at, cell in enumerate(cells))
        sheet.append(row(down, *texts, flags=0x10 * (down == HIDDEN)))
    fonts = [record(43, "HH17x", 220, flags, "Arial") for flags in (0, 8)]
    styles = [record(278), record(611, "I", 2), *fonts, record(612), record(617, "I", 2)]
    styles += [record(47, "HHH10x", 0, 0, font) for font in (0, 1)]
    save_xlsb(path, [*sheet, record(146), record(130)], styles)


WRITERS = [write_xlsx, write_xls, write_ods, write_xlsb]


def lines_by_doubt(reading):
    return {doubt.seen.facts["are_hidden"]: doubt.where[-5:] for doubt in reading.doubts}


@pytest.mark.parametrize("write", WRITERS)
def test_a_list_has_only_the_rows_that_are_shown(tmp_path, write):
    write(tmp_path / "book")
    listed = read_list(tmp_path / "book", None, None, by_status=True)
    assert listed.names == ["Kettle", "Norrin"]
    assert_said(listed, "unseen_rows_were_left_out", rows=1, are_hidden=True)
    assert_said(listed, "unseen_rows_were_left_out", rows=1, are_hidden=False)


@pytest.mark.parametrize("write", WRITERS)
def test_a_supply_table_keeps_all_rows_with_a_doubt(tmp_path, write):
    write(tmp_path / "book")
    reading = read(tmp_path / "book")
    assert edges(reading) == {tuple(cells[:3]) for cells in ROWS[1:]}
    assert lines_by_doubt(reading) == {True: "row 3", False: "row 4"}


def test_hidden_rows_that_are_no_data_raise_no_doubt(workbook):
    def hide(book):
        for number in (1, 3, 9):
            book["Data"].row_dimensions[number].hidden = True

    assert read(workbook(hide, Data=[["Title"], ROWS[0], [], ROWS[1]])).warnings == ()


@pytest.mark.parametrize("mark", ["style='display: none'", "hidden", 'ss:Hidden="1"'])
def test_a_hidden_row_of_markup(file, mark):
    rows = f"<tr><td>Supplier<tr><td>Kettle<tr {mark}><td>Lowen"
    listed = read_list(file(f"<table>{rows}</table>"), None, None, by_status=True)
    assert listed.names == ["Kettle"]
