"""The page and the workbook of any schedule. What needs a browser is in test_page.py."""

import re
import shutil
import subprocess
import zipfile

import openpyxl
import pytest

import rss
from tests.networks import timed_network


def two_lines(first="Press", **changes):
    """One team helps a until day 4, then b until day 10. So Press stops 2 days, and Zinc 5."""
    network = rss.SupplyNetwork.from_rows([(first, "steel", "a"), ("Zinc", "lacquer", "b")])
    values = {"stock_days": [2, 5], "value_per_day": [1_000, 100], "help_days": [4, 6]}
    return network.replace(disrupted=[True, True], **values | changes)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_any_schedule_gives_a_page_and_a_workbook(seed, tmp_path):
    network = timed_network(seed, money=seed % 3 > 0, tiers=True)
    limit = ({}, {"teams": 2}, {"k": 0}, {"budget": 3, "teams": 1})[seed % 4]
    horizon = (0.01, 7.5, 40, 1e6, 30)[seed % 5]
    plan = rss.solve(network, horizon=horizon, cascade=seed > 5, method="greedy", **limit)
    html = rss.write_report(network, plan, tmp_path / "r.html").read_text("utf-8")
    assert not re.search(r"\b(nan|inf|None)\b", html)
    assert ("Money" in html) <= (seed % 3 > 0)
    rss.export(plan, tmp_path / "r.xlsx", network=network)
    assert (
        openpyxl.load_workbook(tmp_path / "r.xlsx")["Schedule"].max_row == len(plan.suppliers) + 1
    )


@pytest.mark.parametrize(
    ("costs", "verdict"),
    [
        ([3_000, 4_000], "costs 7,000 and saves 17,000, so it pays: 10,000 are left."),
        ([9_000, 8_000], "costs 17,000 and saves 17,000, so it does not pay."),
        (None, "not known, since the data lacks the cost"),
    ],
)
def test_the_first_page_says_what_runs_out_and_whether_the_help_pays(costs, verdict, tmp_path):
    network = two_lines(recovery_cost=costs)
    plan = rss.solve(network, horizon=20, teams=1)
    html = rss.write_report(network, plan, tmp_path / "r.html").read_text("utf-8")
    first_page = html[html.index("What runs out, and when") : html.index("all that was assumed")]
    words = " ".join(re.sub("<[^>]+>", " ", first_page).split())
    assert "steel Press 2 2 lacquer Zinc 5 5" in words
    assert verdict in words
    assert "Only the next 20 days count" in words


def test_the_workbook_of_a_plain_plan_names_its_network_and_its_limit(tmp_path):
    network, path = two_lines(), tmp_path / "plan.xlsx"
    rss.export(rss.solve(network, 1), path, network=network, name="=Europe")
    book = openpyxl.load_workbook(path)
    rows = {row[0]: row[1:] for row in book["Summary"].values}
    assert book["Summary"]["A2"].value.startswith("Network =Europe")
    assert rows["Share of products supplied"] == (0, 0.5)
    assert "Limits: at most 1 supplier." in rows
    assert len(rss.read_names(path)) == 1


def test_the_workbook_holds_numbers_text_and_charts(tmp_path):
    network, path = two_lines("=1+1"), tmp_path / "plan.xlsx"
    plan = rss.solve(network, horizon=20, teams=1)
    rss.export(plan, path, network=network)
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == ["Summary", "Schedule", "Outlook", "Loss over time"]
    assert [cell.value for cell in book["Summary"][4]] == ["Money lost", 19_500, 2_500]
    assert [row[1:9] for row in list(book["Schedule"].values)[1:]] == [
        ("a", "a", 1, 0, 4, 4, 16_000, 16),
        ("b", "b", 1, 4, 10, 6, 1_000, 10),
    ]
    assert list(book["Outlook"].values)[1][:6] == ("=1+1", "=1+1", 18_000, 2_000, 18, 2)
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    with zipfile.ZipFile(path) as parts:
        charts = [parts.read(f"xl/charts/chart{n}.xml").decode() for n in (1, 2)]
    drawn = re.findall(r"<c:f>'?([\w ]+)'?!\$(\w)", "".join(charts))
    headers = {book[sheet][f"{column}1"].value for sheet, column in drawn}
    assert headers == {
        "Day",
        "Money lost so far, with no help",
        "Money lost so far, with the plan",
        "Label in the chart",
        "Starts on day",
        "Days",
    }

    rss.export(plan, path)
    assert openpyxl.load_workbook(path).sheetnames == ["Summary", "Schedule"]
    rss.export(plan, tmp_path / "plan.csv")
    assert "team,start,finish" in (tmp_path / "plan.csv").read_text("utf-8")


@pytest.mark.slow
def test_libreoffice_shows_the_figures_and_draws_both_charts(tmp_path):
    office = shutil.which("soffice") or pytest.skip("needs LibreOffice on the PATH")
    network = two_lines("=1+1")
    rss.export(rss.solve(network, horizon=20, teams=1), tmp_path / "days.xlsx", network=network)
    rss.export(rss.solve(network, 1), tmp_path / "plain.xlsx", network=network)
    profile = f"-env:UserInstallation={(tmp_path / 'office').as_uri()}"
    converting = [office, profile, "--headless", "--convert-to", "fods", "days.xlsx", "plain.xlsx"]
    subprocess.run(converting, cwd=tmp_path, check=True, capture_output=True)
    days, plain = ((tmp_path / f"{name}.fods").read_text("utf-8") for name in ("days", "plain"))
    # With no help, 18 days of 1,000 and 15 of 100 are lost. With the plan, 2 and 5.
    assert {"19,500", "2,500", "=1+1"} <= set(re.findall("<text:p>(.*?)</text:p>", days))
    assert days.count("<chart:chart ") == 2
    assert "Limits: at most 1 supplier." in plain
    assert "table:formula" not in days + plain


def test_a_visit_that_pays_only_with_a_later_one_does_not_look_like_waste(tmp_path):
    network = rss.SupplyNetwork.from_rows([("Press", "steel", "a"), ("Press", "oil", "b")])
    network = network.replace(disrupted=[True, True], value_per_day=[100], help_days=[2, 3])
    plan = rss.solve(network, horizon=20, teams=1)
    html = rss.write_report(network, plan, tmp_path / "r.html").read_text("utf-8")
    first_page = html[html.index("Whom to help") : html.index("all that was assumed")]
    assert re.findall(r'"Lost without it"><div><bdi>([^<]+)', first_page) == ["1,500", "1,500"]
