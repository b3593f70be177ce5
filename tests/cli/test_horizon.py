"""--horizon on each command, on a case small enough to work out by hand."""

import openpyxl
import pytest

from tests.cli.screen import columns, figures, line_with, table_with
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


def test_status_leads_with_days_and_money(run, run_json, table):
    command = ("status", "--input", table, "--horizon", "3 weeks")
    status = run_json(*command)
    assert (status["horizon"], status["lost_days"], status["lost_value"]) == (21, 35, 20_600)
    stops = columns(status["outlook"], "id", "stops_on", "lost_days", "lost_value", "product")
    assert stops == [("Press", 2, 19, 19_000, "steel"), ("Paint", 5, 16, 1_600, "lacquer")]
    assert columns(status["missing"], "column", "count", "stand_in") == [("capacity_share", 3, "1")]

    shown = run(*command).stdout
    headline, first_stop = shown.splitlines()[:2]
    assert set(figures(headline)) == {21, 2, 3, 35, 20_600}
    assert "Press" in first_stop and "steel" in first_stop
    rows = table_with("Stops on day", shown)
    assert columns(rows, "Manufacturer", "Money lost") == [("Press", "19,000"), ("Paint", "1,600")]
    assert figures(line_with("capacity_share", shown)) == [3, 3, 1]
    for flags, theta in (((), 0), (("--theta", 0.5), 0.5)):
        assert run_json("status", "--input", table, "--horizon", 21, *flags)["theta"] == theta
    assert run_json("status", "--input", table)["theta"] == 0.5


def test_without_money_there_are_days_alone(run, tmp_path):
    days = write_table(tmp_path / "days.csv", [row[:5] for row in ROWS], HEADER[:5])
    plans = ("--teams", 1, "--help-days", "2d")
    for command in (("status",), ("critical",), ("optimize", *plans), ("stress", "--scenarios", 2)):
        shown = run(*command, "--input", days, "--horizon", 20).stdout
        assert "Days lost" in shown
        assert "Money" not in shown
        assert figures(line_with("value_per_day", shown)) == [3, 3]


def test_optimize_needs_no_k_and_says_who_goes_where(run, run_json, table):
    command = ("optimize", "--input", table, "--horizon", 20, "--teams", 1, "--explain")
    plan = run_json(*command)
    assert (plan["before"]["lost_value"], plan["after"]["lost_value"]) == (19_500, 2_500)
    assert plan["optimal"]
    visits = columns(
        plan["suppliers"], "id", "team", "start", "finish", "saved_value", "saved_days"
    )
    assert visits == [("a", 1, 0, 4, 16_000, 16), ("b", 1, 4, 10, 1_000, 10)]
    first = plan["suppliers"][0]
    assert first["recovery_days"] == 30
    assert columns(first["saves"], "id", "value", "days") == [("Press", 16_000, 16)]

    shown = run(*command).stdout
    assert set(figures(shown.splitlines()[0])) == {2, 1, 17_000, 19_500, 20}
    rows = table_with("Team", shown)
    assert columns(rows, "Supplier", "Start", "Finish") == [("a", "0", "4"), ("b", "4", "10")]
    assert "optimal" in shown
    assert figures(line_with("Back on", shown)) == [4, 30]
    assert figures(line_with("Saves Press", shown)) == [16_000, 16]


def test_critical_says_how_long_a_supplier_can_be_missed(run, run_json, table):
    command = ("critical", "--input", table, "--horizon", 20)
    keys = ("id", "lost_value", "lost_days", "survive_days", "recovery_days", "manufacturers")
    assert columns(run_json(*command)["suppliers"], *keys) == [("c", 350, 7, 3, 10, 1)]
    rows = table_with("Time to survive", run(*command).stdout)
    assert columns(rows, "Supplier", "Money lost", "Time to survive") == [("c", "350", "3")]


def test_the_curve_says_what_each_team_saves(run, run_json, table):
    command = ("curve", "--input", table, "--horizon", 20, "--max-teams", 2)
    keys = ("teams", "k", "lost_value", "saved_value", "lost_days", "saved_days")
    points = columns(run_json(*command)["points"][1:], *keys)
    assert points == [(1, 2, 2_500, 17_000, 7, 26), (2, 2, 2_100, 400, 3, 4)]
    rows = table_with("Teams", run(*command).stdout)
    assert columns(rows[1:], "Teams", "Money saved") == [("1", "17,000"), ("2", "400")]


def test_stress_gives_the_money_lost_with_and_without_a_plan(run, run_json, table):
    draws = ("--random", 1, "--scenarios", 2)
    command = ("stress", "--input", table, "--horizon", 20, "--teams", 3, *draws)
    stress = run_json(*command)
    for spread, lost in ((stress["lost_value"], 19_850), (stress["recovery"]["lost_value"], 2_100)):
        assert (spread["best"], spread["worst"]) == (lost, lost)
    rows = table_with("Mean", run(*command).stdout)
    assert columns(rows[:2], "Mean", "Worst") == [("19,850", "19,850"), ("2,100", "2,100")]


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
    assert 19_500 in figures(run("status", "--horizon", 20).stdout)
    assert "Press" in run("query", "outlook", "--horizon", 20).stdout
    run("optimize", "-k", 1)
    run("optimize", "--horizon", 20, "--teams", 1)
    listed = table_with("Plan", run("plans").stdout)[1:]
    headers = ("Limit", "Method", "Picks", "Horizon", "Money lost", "Days lost")
    assert columns(listed, *headers) == [("1 team", "evns", "2", "20", "2,500", "7")]
    ranks = table_with("Rank of supplier", run("plans", 1, 2).stdout)
    (only_scheduled,) = (row for row in ranks if not figures(row["Plan 1"]))
    assert only_scheduled["Rank of supplier"] == "b"
    assert figures(only_scheduled["Plan 2"]) == [2, 1, 4, 10]  # rank, team, start, finish
    explained = run("plans", 2, "--explain").stdout
    assert figures(line_with("Saves Paint", explained)) == [1_000, 10]
    run("report", "-o", tmp_path / "r.html")
    assert {17_000, 19_500} <= set(figures((tmp_path / "r.html").read_text("utf-8")))
    run("export", "--plan", "-o", tmp_path / "r.xlsx")

    def outlook():
        return list(openpyxl.load_workbook(tmp_path / "r.xlsx")["Outlook"].values)

    assert "Press" in str(as_planned := outlook())
    run("restore", "a")
    assert "has changed" in run("export", "--plan", "-o", tmp_path / "r.xlsx").stderr
    assert outlook() == as_planned
