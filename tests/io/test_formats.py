"""Workbooks, Parquet, JSON and the HTML that passes for .xls."""

import datetime
import gzip
import io
import json
import zipfile

import polars as pl
import pytest
import xlwt

from rss import read
from tests.io.helpers import EDGES, TABLE, assert_said, by_supplier, edges, refusal
from tests.io.refusals import assert_refused

RECORDS = [dict(zip(TABLE[0], row, strict=True)) for row in TABLE[1:]]
TYPED = [[1001.0 if cell == "1001" else cell for cell in row] for row in TABLE]
VENDORS = [["Vendor", "Country", "Cost"], ["ACME, INC.", "JP", 2.5], ["Müller AG", "DE", 4]]


def test_xlsx_with_titles_an_offset_and_a_number_for_an_id(workbook):
    path = workbook(Data=[["Report"], [], *([None, *row] for row in TYPED), [None, None, "x"]])
    reading = read(path.rename(path.with_name("misnamed.csv")))
    assert edges(reading) == EDGES
    assert reading.details["skipped"][0]["lines"] == [7]


def test_xls(file):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for r, row in enumerate(TYPED):
        for c, cell in enumerate(row):
            sheet.write(r, c, cell)
    book.save(content := io.BytesIO())
    assert edges(read(file(content.getvalue(), "old.xls"))) == EDGES


def test_ods(tmp_path):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = "".join(
        f"<table:table-row>{''.join(map(cell.format, r))}</table:table-row>" for r in TABLE
    )
    with zipfile.ZipFile(tmp_path / "book.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            '<office:document-content><office:body><office:spreadsheet><table:table table:name="A">'
            f"{rows}</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    assert edges(read(tmp_path / "book.ods")) == EDGES


def test_each_sheet_is_used_for_what_it_holds(workbook):
    def hide(book):
        book["Old"].sheet_state = "hidden"

    old = [TABLE[0], ["Gone", "x", "y"]]
    pivot = [["Plant", "Vendor", "Sum"], ["Plant A", "Other", 5]]
    sheets = {"Notes": [["Read me"]], "Orders": TABLE, "Vendors": VENDORS, "Pivot": pivot}
    path = workbook(hide, **sheets, Old=old, Empty=[])
    reading = read(path)
    assert edges(reading) == EDGES
    assert by_supplier(reading, "country") == {"Acme, Inc.": "JP", "Müller AG": "DE"}
    assert by_supplier(reading, "recovery_cost") == {"Acme, Inc.": 2.5, "Müller AG": 4}
    assert_said(reading, "table_left_out_for_roles", label="book.xlsx [Notes]")
    assert_said(reading, "table_left_out_for_roles", label="book.xlsx [Pivot]")
    assert_said(reading, "hidden_sheets_left_out", sheets=["Old"])
    assert edges(read(path, sheet="old")) == {("Gone", "x", "y")}
    assert edges(read(path, sheet="2")) == EDGES
    assert "--query" in refusal(path, query="SELECT * FROM Orders WHERE 0")
    assert "did you mean 'Orders'" in refusal(path, sheet="Order")


def test_a_sheet_for_each_manufacturer(workbook):
    path = workbook(North=[["Part", "Vendor"], ["nut", "A"]], South=[["vendor", "part"], ["B", 7]])
    assert edges(read(path, manufacturer="@sheet")) == {("North", "nut", "A"), ("South", "7", "B")}


def test_a_cell_merged_downwards_belongs_to_each_row(workbook):
    path = workbook(lambda book: book["Data"].merge_cells("A2:A3"), Data=TABLE)
    assert edges(read(path)) == EDGES


def test_typed_attributes_keep_their_type(workbook):
    header = [*TABLE[0], "supplier_tier", "supplier_since", "supplier_zip", "supplier_audited"]
    row = ["A", "nut", "Acme", 2, datetime.datetime(2020, 3, 1), "01234", True]
    attributes = read(workbook(Data=[header, row])).network.attributes
    assert repr(sorted(attributes.items())) == repr(
        [("audited", (True,)), ("since", ("2020-03-01",)), ("tier", (2,)), ("zip", ("01234",))]
    )


def test_damaged_workbooks_and_other_archives(workbook, file, tmp_path):
    content = workbook(Data=TABLE).read_bytes()
    assert edges(read(file(gzip.compress(content), "book.xlsx.gz"))) == EDGES
    assert "damaged" in refusal(file(content[:900], "cut.xlsx"))
    with zipfile.ZipFile(tmp_path / "files.zip", "w") as archive:
        archive.writestr("cut.xlsx", content[:900])
    assert "files.zip/cut.xlsx is damaged" in refusal(tmp_path / "files.zip")


def test_parquet(tmp_path, file):
    frame = pl.DataFrame(RECORDS).with_columns(recovery_cost=pl.lit(0.1, pl.Float32))
    frame.write_parquet(path := tmp_path / "supply[1].bin")
    reading = read(path)
    assert (edges(reading), reading.network.recovery_cost.tolist()) == (EDGES, [0.1, 0.1])
    assert "cannot be read" in refusal(file(path.read_bytes()[:-20]))
    pl.DataFrame({"plant": [1], "part": [2.0], "vendors": [["A", "B"]]}).write_parquet(path)
    assert edges(read(path)) == {("1", "2", "A"), ("1", "2", "B")}


def test_parquet_is_read_whole_across_its_row_groups_and_batches(tmp_path, monkeypatch):
    monkeypatch.setattr("rss.io.formats.workbook.CHUNK_ROWS", 3)
    rows = [(f"m{n % 7}", f"p{n}", f"s{n % 11}") for n in range(95)]
    frame = pl.DataFrame(rows, ["manufacturer", "product", "supplier"], orient="row")
    frame.write_parquet(path := tmp_path / "supply.parquet", row_group_size=13)
    assert edges(read(path)) == set(rows)


def nested(manufacturer):
    parts = [{"part": p, "suppliers": [{"name": s}]} for m, p, s in EDGES if m == manufacturer]
    return {"plant": manufacturer, "parts": parts}


COLUMNS = {name: [record[name] for record in RECORDS] for name in TABLE[0]}
JSON = {
    "records": json.dumps(RECORDS, indent=1),
    "lines": "\n\n".join(map(json.dumps, RECORDS)),
    "rows": json.dumps(TYPED),
    "wrapped": json.dumps({"count": 3, "d": {"results": RECORDS}, "errors": []}),
    "split frame": json.dumps({"columns": TABLE[0], "index": [0, 1, 2], "data": TABLE[1:]}),
    "columns": json.dumps(COLUMNS),
    "indexed columns": json.dumps({k: dict(enumerate(v)) for k, v in COLUMNS.items()}),
    "nested": json.dumps([nested("Plant A"), nested("Plant B")]),
    "late key": json.dumps([{"product": "007", "manufacturer": "Plant A"}, *RECORDS]),
}


@pytest.mark.parametrize("text", JSON.values(), ids=JSON)
def test_json_in_its_usual_shapes(file, text):
    assert edges(read(file(text, "supply.txt"))) == EDGES


def test_one_json_object_with_what_its_items_share(file):
    assert edges(read(file(json.dumps(nested("Plant B"))))) == {("Plant B", "1001", "Acme, Inc.")}


def test_bad_json_is_placed(file):
    assert_refused("json_syntax_error", {"line": 3}, file('[\n{"plant": "A"},\n]'))
    assert_refused("json_syntax_error", {"line": 2}, file('{"plant": "A"}\n{"plant": \n'))
    assert "Extra data" in refusal(file(JSON["records"] * 2))
    assert "two values for 'vendor'" in refusal(file('[{"vendor": "A", "vendor": "B"}]'))
    listed = [{"plant": ["A", "B"], "part": "nut", "vendor": "Acme"}]
    assert "record 1: a list" in refusal(file(json.dumps(listed)))


def test_html_that_is_named_xls(file):
    html = """<html><body><table><tr><td colspan=3>Report</td></tr>
        <tr><th>Plant<th>Part<th>Vendor
        <tr><td rowspan="2">Plant A</td><td>007</td><td><b>Acme</b>, Inc.</td></tr>
        <tr><td>1001</td><td>M&uuml;ller<br>AG</td></tr>
        <tr><td>Plant B</td><td>1001</td><td>Acme,&nbsp;Inc.</td></tr></table></body></html>"""
    assert edges(read(file(html, "export.xls"))) == EDGES


def test_excel_2003_xml(file):
    cell = '<Cell ss:Index="{}"><Data ss:Type="String">{}</Data></Cell>'
    rows = "".join(f"<Row>{''.join(map(cell.format, (1, 3, 4), row))}</Row>" for row in TABLE)
    xml = f'<?xml version="1.0"?><Workbook><Worksheet ss:Name="A"><Table>{rows}</Table></Worksheet>'
    assert edges(read(file(xml + "</Workbook>", "export.xls"), sheet="A")) == EDGES


def test_html_tables_within_tables(file):
    def table(*rows):
        cells = ("".join(f"<td>{cell}</td>" for cell in row) for row in rows)
        return f"<table>{''.join(f'<tr>{row}</tr>' for row in cells)}</table>"

    framed = [[plant, part, table(["<img>", vendor])] for plant, part, vendor in TABLE]
    page = table(["Logo"], [table(*framed)], ["Printed today"])
    assert edges(read(file(page, "export.xls"))) == EDGES
    assert "tables within each other" in refusal(file("<table><tr><td>" * 50_000))
    assert "5,000 tables" in refusal(file(table(["x"]) * 20_000))
