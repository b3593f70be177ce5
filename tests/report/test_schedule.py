"""The page and the workbook of a schedule."""

import re
import zipfile

import numpy as np
import openpyxl
import pytest

import rss
from tests.chromium import shared_context, tab  # noqa: F401
from tests.networks import timed_network
from tests.report.test_page import AWKWARD, FLAWS, wide

EDGES = """selector => [...document.querySelectorAll(selector)].map(e => {
    const own = e.getBoundingClientRect(), plot = e.parentElement.getBoundingClientRect();
    return [(own.left - plot.left) / plot.width, (own.right - plot.left) / plot.width]})"""


def two_lines(first="Press", **changes):
    """One team helps a until day 4, then b until day 10. So Press stops 2 days, and Zinc 5."""
    network = rss.SupplyNetwork.from_rows([(first, "steel", "a"), ("Zinc", "lacquer", "b")])
    values = {"stock_days": [2, 5], "value_per_day": [1_000, 100], "help_days": [4, 6]}
    return network.replace(disrupted=[True, True], **values | changes)


def test_the_page_leads_with_money_and_draws_the_plan_to_scale(tab, tmp_path):  # noqa: F811
    network = two_lines()
    plan = rss.solve(network, horizon=20, teams=1)
    tab.goto(rss.write_report(network, plan, tmp_path / "r.html").as_uri())
    assert tab.inner_text("h1") == (
        "Help 2 suppliers with 1 team to save 17,000 of the 19,500 at risk within 20 days"
    )
    assert "Press is the first to stop, on day 2, for lack of steel" in tab.inner_text("#decision")
    assert tab.locator(".figure").all_inner_texts() == ["2,500", "7", "2", "2"]
    np.testing.assert_allclose(tab.evaluate(EDGES, ".visit"), [[0, 0.4], [0.4, 1]], atol=0.005)
    assert tab.locator("#loss .level").last.text_content() == "20 k"
    ends = [tab.get_attribute(f"polyline.{n}", "points").split()[-1] for n in ("before", "after")]
    assert ends == ["100.0,2.5", "100.0,87.5"]  # 19,500 and 2,500, from the top of 20,000
    stops = tab.locator("#outlook tbody tr").first.locator("td").all_inner_texts()
    assert stops == ["Press", "18,000 → 2,000", "18 → 2", "2", "steel"]
    assert "recovery_days for 2 of 2 suppliers: not within" in tab.inner_text("#assumed")


@pytest.mark.parametrize("teams", [1, 30])
def test_long_names_and_large_sums_stay_text_and_on_the_screen(teams, tab, tmp_path):  # noqa: F811
    network = wide(60, 2, 400, lambda text, number: f"{AWKWARD[number % 4]} {text}{number}")
    network = network.replace(value_per_day=np.full(60, 1.2e9), disrupted=~network.disrupted)
    plan = rss.solve(network, horizon=30, teams=teams, help_days=2, method="greedy")
    tab.goto(rss.write_report(network, plan, tmp_path / "r.html", name=AWKWARD[2]).as_uri())
    assert tab.locator("script, img").count() == 0
    assert tab.locator(".crew").count() == teams
    assert tab.locator(".visit").count() == len(plan.suppliers)
    assert tab.locator("#plan tbody tr, #rest tbody tr").count() == len(plan.suppliers)
    for width in (944, 390):
        tab.set_viewport_size({"width": width, "height": 900})
        assert tab.evaluate(FLAWS) == []


@pytest.mark.parametrize("seed", range(12))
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
    assert headers == {"day", "value_before", "value_after", "label", "start", "days"}

    rss.export(plan, path)
    assert openpyxl.load_workbook(path).sheetnames == ["Summary", "Schedule"]
    rss.export(plan, tmp_path / "plan.csv")
    assert "team,start,finish" in (tmp_path / "plan.csv").read_text("utf-8")
