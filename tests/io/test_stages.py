"""The stages of a reading: how a step is added, and how findings become warnings and doubts."""

import copy
import pickle

from rss import read
from rss.io import stages
from rss.io.findings import ColumnLeftOut, NotRead, Remark, Suspicion, WithFindings
from rss.io.merging import unreadable_columns, warnings_of
from rss.io.options import ReadOptions
from rss.io.sources import find_sources
from rss.io.table import SourceTable
from rss.io.tables.opening import read_tables
from rss.messages import input_rows as messages
from rss.messages.audiences import LOADING_PAGE, PYTHON
from rss.messages.findings import AllLines, AllNames, AllRows
from rss.messages.message import Message, worded
from rss.progress import silent
from tests.io.helpers import CSV, EDGES, edges


def possible_total(source, lines, names):
    seen = messages.names_may_stand_for_a_total("supplier", AllNames())
    return Suspicion(
        kind="total", seen=seen, effect="rows", source=source, lines=lines, names=names
    )


def test_a_new_check_is_one_function_in_one_list(file, monkeypatch):
    def check_first_row(rows):
        yield possible_total(rows.place.label, [2], [rows.frame["supplier"][0]])

    monkeypatch.setattr(stages, "ROW_CHECKS", [*stages.ROW_CHECKS, check_first_row])
    reading = read(file(CSV, "a.csv"), file(CSV, "b.csv"))
    (doubt,) = reading.doubts
    assert (doubt.kind, doubt.affected, list(doubt.names)) == ("total", 2, ["Acme, Inc."])
    assert reading.warnings == (doubt.message,)


def test_a_new_repair_is_one_function_in_one_list(file, monkeypatch):
    def keep_first_row(rows):
        return WithFindings(rows.with_frame(rows.frame.head(1)), [NotRead("a.csv", "the rest")])

    monkeypatch.setattr(stages, "ROW_REPAIRS", [*stages.ROW_REPAIRS, keep_first_row])
    reading = read(file(CSV))
    assert edges(reading) == {edge for edge in EDGES if edge[1] == "007"}
    assert reading.left_out == ("a.csv: the rest",)


def test_a_repair_leaves_the_table_that_it_was_given_alone(file):
    path = file("Level,Part,Manufacturer\n0,Bike,\n1,Wheel,\n2,Spoke,Acme\n1,Bell,Ding\n")
    found = read_tables(find_sources([path]), ReadOptions(), silent)
    (table,) = (item for item in found if isinstance(item, SourceTable))
    layout, positions = copy.deepcopy(table.layout), list(table.cells)
    repaired = [table]
    for repair in stages.TABLE_REPAIRS:
        if repair not in stages.ONLY_FOR_KEYS:
            repaired = repair(repaired, ReadOptions()).value
    assert repaired[0].layout != layout
    assert (table.layout, list(table.cells)) == (layout, positions)


def test_findings_of_one_kind_are_merged_where_the_first_stood():
    remark = messages.try_filling_down()
    warnings = warnings_of(
        [
            possible_total("a.csv", [4], ["Total"]),
            Remark(remark),
            possible_total("b.csv", [2, 9], ["Sum", "Total"]),
            Remark(remark),
        ]
    )
    assert [warning.code for warning in warnings] == ["doubt_in_full", remark.code]
    assert warnings[0].facts["where"] == "a.csv, line 4; b.csv, lines 2, 9"
    assert warnings[0].facts["seen"].facts["names"].names == ("Total", "Sum")


def test_lines_that_a_message_names_itself_are_not_said_twice():
    seen = messages.rows_name_no_supplier(AllRows(), AllLines())
    (warning,) = warnings_of(
        Suspicion(kind="no_supplier", seen=seen, effect="none", source=source, lines=[3])
        for source in ("a.csv", "b.csv")
    )
    assert warning.facts["where"] == "a.csv; b.csv"
    assert "2 rows with no supplier (line 3 of the first)" in warning


def test_only_a_column_that_was_meant_for_us_counts_as_unreadable():
    problem = messages.try_filling_down()
    findings = [ColumnLeftOut("stock_days", problem), ColumnLeftOut("help_days", problem, False)]
    assert len(warnings_of(findings)) == 2
    assert list(unreadable_columns(findings)) == ["stock_days"]


def test_each_audience_gets_the_warnings_in_its_own_words(file):
    reading = read(file("Plant,Part,Vendor,stock_days\nA,nut,X,soon\nA,nut,TBD,\nA,pin,X|Y,\n"))
    assert len(reading.warnings) == 3
    assert all(isinstance(warning, Message) for warning in reading.warnings)
    for warning in pickle.loads(pickle.dumps(reading.warnings)):
        assert "--" in warning
        assert "--" not in worded(warning, PYTHON)
        assert "Further columns and settings" in worded(warning, LOADING_PAGE)
