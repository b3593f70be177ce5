"""Typed tables, the one table of picks, and messages inside blocks."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

import rss
from rss.analysis.reasons.results import Substitute
from rss.messages.audiences import PAGE, PYTHON, TERMINAL
from rss.messages.message import worded
from rss.views import dashboard, display, frames, picks
from rss.views.blocks import Text, ViewOptions, more
from rss.views.tables import (
    COUNT,
    DAYS,
    LIST,
    MONEY,
    NAME,
    SHARE,
    TEXT,
    BeforeAndAfter,
    ListItem,
    TableColumn,
    TypedTable,
    change_in,
    column_of_any,
    if_known,
)
from tests.networks import small
from tests.report.test_schedule import two_lines


def written(table):
    return [[cell.on_one_line for cell in row.cells] for row in table.rows]


def test_the_type_decides_how_a_column_is_written_and_set():
    table = TypedTable(
        [
            TableColumn("Supplier", NAME, ["1001", "1002"], notes=[["forced", ""], []]),
            TableColumn("Days", DAYS, [12, 2.5]),
            TableColumn("Money", MONEY, [None, 1234.5]),
            TableColumn("Short", COUNT, [1000]),
        ]
    )
    assert written(table) == [["1001 (forced)", "12.0", "-", "1,000"], ["1002", "2.5", "1,234", ""]]
    assert [heading.is_number for heading in table.headings] == [False, True, True, True]
    assert if_known(TableColumn("Money", MONEY, [None])) == []
    assert column_of_any("", [1, None, 2.5], str).kind.style == "number"
    assert column_of_any("", ["1", True], str).kind.style == "text"


def test_changes_and_lists_are_values_too():
    changes = [BeforeAndAfter(18, 2), BeforeAndAfter(2, 2), BeforeAndAfter(5, None)]
    lists = [[ListItem("a", "knock-on")], [ListItem(name) for name in "abcde"], []]
    table = TypedTable(
        [TableColumn("", change_in(COUNT, gone="none"), changes), TableColumn("", LIST, lists)]
    )
    assert written(table) == [
        ["18 → 2", "a (knock-on)"],
        ["2", "a; b; c (and 2 more)"],
        ["5 → none", ""],
    ]


def test_a_cut_table_keeps_its_ids_and_counts_what_it_hides():
    table = TypedTable([TableColumn("", NAME, list("xyz"))], row_ids=list("abc"), total=10).first(2)
    assert ([row.id for row in table.rows], table.hidden) == (["a", "b"], 8)


def test_a_sideways_table_draws_each_column_as_a_row():
    columns = [
        TableColumn("", TEXT, ["Before", "After"]),
        TableColumn("Orphaned", COUNT, [3, 0]),
        TableColumn("Filling", SHARE, [0.5, 1]),
    ]
    table = TypedTable(columns, sideways=True)
    assert table.headings == [("", "text"), ("Before", "number"), ("After", "number")]
    assert written(table) == [["Orphaned", "3", "0"], ["Filling", "50.0%", "100.0%"]]


def test_namesakes_keep_their_own_ids_in_every_table_of_picks():
    untimed = small().replace(supplier_names=["Acme"] * 6)
    for network, question in ((untimed, {"k": 2}), (two_lines(), {"horizon": 20, "teams": 1})):
        plan = rss.solve(network, **question)
        reasons = rss.explain(network, plan)
        tables = (
            picks.for_terminal(plan, reasons, line=120, in_full=False),
            picks.for_report(network, plan, reasons, top=5),
            picks.for_appendix(plan, reasons),
            dashboard.plan_panel(network, plan, reasons, top=5).table,
        )
        for table in tables:
            assert [row.id for row in table.rows] == [pick.id for pick in plan.suppliers]


def test_a_block_keeps_its_message_for_the_renderer_to_word():
    (block,) = more(3, "--json")
    assert "--json" in worded(block.text, TERMINAL)
    assert "to_dict()" in worded(block.text, PYTHON)
    plan = rss.solve(small(), budget=3)
    shown = [block.text for block in display.view_of(plan) if isinstance(block, Text)]
    assert all(any(text is note for text in shown) for note in plan.notes)


def test_a_view_names_options_as_its_audience_does():
    curve = rss.curve(small(), 1, target=1)
    for audience, option in ((PYTHON, "max_k"), (TERMINAL, "--max-k"), (PAGE, "--max-k")):
        *_, last = display.view_of(curve, ViewOptions(audience=audience))
        assert last.text.endswith(f"Raise {option}.")


@pytest.mark.parametrize(
    ("lost_days", "lost_value", "outcome"),
    [
        (2, 14_600, "14,600 more (2 days more)"),
        (1, -300, "300 less (1 day more)"),
        (-2, None, "2 days less"),
        (0, 0, "the same"),
    ],
)
def test_the_reasons_of_a_visit_name_its_substitute(lost_days, lost_value, outcome):
    network = two_lines()
    plan = rss.solve(network, 1, horizon=20, teams=1, method="greedy")
    reasons = rss.explain(network, plan)
    swap = Substitute("b", "b", 1, 0.1, 0, lost_days=lost_days, lost_value=lost_value)
    reasons = replace(reasons, suppliers=[replace(reasons.suppliers[0], substitute=swap)])
    blocks = list(display.view_of(plan, ViewOptions(reasons=reasons, in_full=True)))
    assert Text(f"Best substitute: b, with which the plan loses {outcome}", indent=1) in blocks


def test_each_view_and_frame_is_listed_under_a_class_that_exists():
    package = Path(rss.__file__).parent
    source = "\n".join(path.read_text("utf-8") for path in package.rglob("*.py"))
    classes = set(re.findall(r"^class (\w+)", source, re.MULTILINE))
    tables = [*frames.NAMED_TABLES, *frames.UNIT_COLUMNS]
    assert {*display.VIEWS, *frames.MAIN_TABLES, *tables} <= classes
