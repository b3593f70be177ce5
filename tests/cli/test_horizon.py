"""--horizon on each command, on a case small enough to work out by hand."""

import openpyxl
import pytest

from tests.networks import write_table

HEADER = (
    *("manufacturer", "product", "supplier", "disrupted"),
    *("stock_days", "value_per_day", "recovery_days", "help_days"),
)
ROWS = [
    ("Press", "steel", "a", 1, 2, 1000, 30, 4),
    ("Paint", "lacquer", "b", 1, 5, 100, 30, 6),
    ("Weld", "wire", "c", 0, 3, 50, 10, 1),
]


@pytest.fixture
def table(tmp_path):
    return write_table(tmp_path / "lines.csv", ROWS, HEADER)


def said(result):
    return " ".join(result.stdout.split())


def test_status_leads_with_days_and_money(run, run_json, table):
    shown = said(run("status", "--input", table, "--horizon", "3 weeks"))
    assert shown.startswith(
        "Within 21 days, 2 of 3 manufacturers stop for 35 days in all, which costs 20,600 "
        "Press is the first to stop, on day 2, for lack of steel."
    )
    assert "Press 2 19 19,000 steel Paint 5 16 1,600 lacquer" in shown
    assert "capacity_share for 3 of 3 supply edges: 1" in shown
    for flags, theta in (((), 0), (("--theta", 0.5), 0.5)):
        assert run_json("status", "--input", table, "--horizon", 21, *flags)["theta"] == theta
    assert run_json("status", "--input", table)["theta"] == 0.5


def test_without_money_there_are_days_alone(run, tmp_path):
    days = write_table(tmp_path / "days.csv", [row[:5] for row in ROWS], HEADER[:5])
    plans = ("--teams", 1, "--help-days", "2d")
    for command in (("status",), ("critical",), ("optimize", *plans), ("stress", "--scenarios", 2)):
        shown = said(run(*command, "--input", days, "--horizon", 20))
        assert "Days lost" in shown
        assert "Money" not in shown
        assert "value_per_day for 3 of 3 manufacturers: no money" in shown


def test_optimize_needs_no_k_and_says_who_goes_where(run, table):
    shown = said(run("optimize", "--input", table, "--horizon", 20, "--teams", 1, "--explain"))
    assert shown.startswith("Help 2 suppliers with 1 team to save 17,000 of the 19,500 at risk")
    assert "1 a 1 0 4 16,000 16 2 b 1 4 10 1,000 10 Each" in shown
    assert "Proven optimal" in shown
    assert "Back on day 4, not on day 30 Saves Press 16,000 (16 days)" in shown


def test_critical_curve_and_stress(run, table):
    common = ("--input", table, "--horizon", 20)
    assert "c 350 7 3 10 1" in said(run("critical", *common))
    curve = said(run("curve", *common, "--max-teams", 2))
    assert "1 2 2,500 17,000 7 26" in curve
    assert "2 2 2,100 400 3 4" in curve
    stress = said(run("stress", *common, "--random", 1, "--scenarios", 2, "--teams", 3))
    assert f"Money lost {'19,850 ' * 6}Money lost with a plan {'2,100 ' * 6}" in stress


def test_a_network_with_times_mentions_the_horizon(run, table, tmp_path):
    plain = write_table(tmp_path / "plain.csv", [row[:4] for row in ROWS], HEADER[:4])
    for command in (("status",), ("optimize", "-k", 1)):
        assert "--horizon" in run(*command, "--input", table).stderr
        assert "--horizon" not in run(*command, "--input", table, "--horizon", 9).stderr
        assert "--horizon" not in run(*command, "--input", plain).output


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--horizon", "soon"), "is not a duration"),
        (("--horizon", "-3"), "is negative"),
        (("--horizon", "0"), "--horizon must be a number of days above 0"),
        (("--teams", 2), "--horizon 60"),
        (("--horizon", 9, "--help-days", "3-5 days"), "is a range"),
    ],
)
def test_bad_flags_are_usage_errors(run, table, flags, cause):
    assert cause in run("optimize", "--input", table, *flags, status=2).stderr


def test_a_time_column_that_cannot_be_read_refuses_a_horizon(run, tmp_path):
    rows = [*ROWS, ("Weld", "gas", "d", 0, "plenty", 50, 10, 1)]
    table = write_table(tmp_path / "odd.csv", rows, HEADER)
    run("status", "--input", table)
    error = run("status", "--input", table, "--horizon", 20, status=1).stderr.partition("Error")[2]
    assert "odd.csv" in error
    assert "plenty" in error


def test_a_stored_schedule_is_listed_compared_reported_and_exported(server, run, table, tmp_path):
    run("load", table)
    assert "--horizon" in run("status").stderr
    assert "costs 19,500" in run("status", "--horizon", 20).stdout
    assert "Press" in run("query", "outlook", "--horizon", 20).stdout
    run("optimize", "-k", 1)
    run("optimize", "--horizon", 20, "--teams", 1)
    assert "1 team evns 2 20 2,500 7" in said(run("plans"))
    assert "b - 2 (team 1, day 4 to 10)" in said(run("plans", 1, 2))
    assert "Saves Paint 1,000 (10 days)" in run("plans", 2, "--explain").stdout
    run("report", "-o", tmp_path / "r.html")
    assert "save 17,000 of the 19,500" in (tmp_path / "r.html").read_text("utf-8")
    run("export", "--plan", "-o", tmp_path / "r.xlsx")

    def outlook():
        return list(openpyxl.load_workbook(tmp_path / "r.xlsx")["Outlook"].values)

    assert "Press" in str(as_planned := outlook())
    run("restore", "a")
    assert "has changed" in run("export", "--plan", "-o", tmp_path / "r.xlsx").stderr
    assert outlook() == as_planned
