"""The report in a real browser, and on any plan."""

import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from scipy.spatial.distance import pdist

from rss import demo_network, read, solve, write_report
from rss.errors import RssError, UsageError
from rss.messages.audiences import REPORT
from rss.messages.message import worded
from rss.model.demo_company import company_tables, half_answered_survey
from rss.model.network import SupplyNetwork
from tests import naive
from tests.analysis.cases import bikes, plan_of
from tests.chromium import shared_context, tab  # noqa: F401
from tests.networks import random_network, small
from tests.report.test_schedule import two_lines

AWKWARD = (
    "上海汽车集团股份有限公司乘用车分公司临港基地第二工厂",
    "W" * 200,
    '"><img src=x onerror="document.title=1"></svg></style><script>document.title=1</script>',
    "{{ 7 * 7 }} &amp; \u202e\x00\ud800",
)
# Whatever leaves the screen, is cut, breaks a figure, or is too small to read.
FLAWS = r"""() => {
    const flaws = [], note = (what, e) => flaws.push(what + ": " + e.outerHTML.slice(0, 90));
    for (const e of document.querySelectorAll("main *:not(svg *), svg text, .pin")) {
        const box = e.getBoundingClientRect();
        if (box.width && (box.left < -1 || box.right > innerWidth + 1)) note("outside", e);
        const holdsText = e.matches("td, th, li, .card, .label, .beside")
            || getComputedStyle(e).textOverflow == "ellipsis";
        if (holdsText && e.scrollWidth > e.clientWidth + 1) note("cut", e);
    }
    const texts = document.createTreeWalker(document.querySelector("main"), NodeFilter.SHOW_TEXT);
    for (let text; text = texts.nextNode();) {
        const e = text.parentElement, range = document.createRange();
        if (!text.data.trim() || !e.checkVisibility()) continue;
        const size = parseFloat(getComputedStyle(e).fontSize) * (e.getScreenCTM?.().a ?? 1);
        if (size < 11.5) note("small", e);
        if (text.data.includes("…")) note("shortened", e);
        for (const found of text.data.matchAll(/\d+([,.]\d+)+%?/g)) {
            range.setStart(text, found.index);
            range.setEnd(text, found.index + found[0].length);
            if (new Set([...range.getClientRects()].map(r => r.top)).size > 1) note("broken", e);
        }
    }
    return flaws }"""
EDGES = """selector => [...document.querySelectorAll(selector)].map(e => {
    const own = e.getBoundingClientRect(), plot = e.parentElement.getBoundingClientRect();
    return [(own.left - plot.left) / plot.width, (own.right - plot.left) / plot.width]})"""


@pytest.fixture
def show(tab, tmp_path):  # noqa: F811
    """Open a report, which must load nothing else, fit a phone too, and use a director's words."""

    def opened(network, plan, **options):
        path = write_report(network, plan, tmp_path / "report.html", **options)
        requests, complaints = [], []
        tab.on("request", lambda request: requests.append(request.url))
        tab.on("console", lambda message: complaints.append(message.text))
        tab.goto(path.as_uri())
        assert (requests, complaints) == ([path.as_uri()], [])
        for width in (390, 730, 944):
            tab.set_viewport_size({"width": width, "height": 900})
            assert tab.evaluate(FLAWS) == [], width
        plain = " ".join(tab.locator("main > :not(footer)").all_text_contents())
        assert not re.search(r"(?i)orphan|\b(un)?filled|theta|objective", plain)
        return tab

    return opened


def wide(manufacturers, parts, suppliers, name=lambda text, number: f"{text}{number}"):
    rng = np.random.default_rng(0)
    network = SupplyNetwork.from_rows(
        (name("m", m), name("p", p), name("s", rng.integers(suppliers)))
        for m in range(manufacturers)
        for p in range(parts)
    )
    return network.replace(disrupted=np.arange(len(network.suppliers)) % 3 == 0)


def pages(opened):
    return len(re.findall(rb"/Type /Page\b", opened.pdf(format="A4")))


def test_the_decision_comes_first_and_the_rest_follows_in_order(show):
    opened = show(small(), solve(small(), 1), name="plant")
    assert opened.inner_text("h1") == (
        "Help 1 supplier to restore 2 products and fully supply 1 more manufacturer"
    )
    order = opened.eval_on_selector_all("main > [id]", "all => all.map(e => e.id)")
    assert order == [
        "decision",
        "before-after",
        "plan",
        "broken",
        "leads",
        "curve",
        "map",
        "subgraph",
        "assumed",
    ]
    assert opened.locator(".figure").all_inner_texts()[:2] == ["57.1% → 85.7%", "33.3% → 66.7%"]
    assert opened.locator("#broken td").all_inner_texts() == ["m3", "p2", "s6"]
    assert opened.locator("#subgraph .label").all_text_contents() == ["p1+1", "✓m1", "1s2"]
    assert pages(opened) <= 2


def test_each_square_of_the_map_shows_its_product(show):
    network = random_network(11, manufacturers=5, weighted=False)
    plan = solve(network, 1)
    opened = show(network, plan)
    columns = opened.locator("#map thead th").all_text_contents()
    drawn = {
        (row.locator("th").text_content(), part): cell.get_attribute("class")
        for row in opened.locator("#map tbody tr").all()
        for part, cell in zip(columns, row.locator("td:not(.sum)").all(), strict=False)
        if cell.get_attribute("class")
    }
    down = naive.disrupted(network)
    before, after = (
        naive.state(network, each)[1] for each in (down, down - {plan.suppliers[0].id})
    )
    states = ["supplied", "restored", "orphaned"]
    assert drawn == {
        (network.manufacturers[network.required_by[p]], part): states[(p in before) + (p in after)]
        for p, part in enumerate(network.products)
    }
    assert set(drawn.values()) == set(states)


def test_five_thousand_manufacturers_fit_a_few_pages(show):
    network = wide(5_000, 3, 150)
    plan = solve(network, 35, method="greedy")
    opened = show(network, plan)
    assert "All 5,000 manufacturers" in opened.inner_text("#everyone")
    assert opened.locator("#map tbody tr").count() == 48
    assert opened.locator("#plan .rank, #rest li").count() == len(plan.suppliers) == 35
    assert "follows this plan’s order" in opened.inner_text("#curve")
    assert pages(opened) <= 7


def test_long_chinese_and_markup_names_stay_text_and_inside_the_page(show):
    network = wide(5, 45, 30, lambda text, number: f"{AWKWARD[number % 4]} {text}{number}")
    opened = show(network, solve(network, 8), name=AWKWARD[2])
    assert opened.locator("script, img").count() == 0
    assert opened.title() == f"Recovery plan: {AWKWARD[2]}"
    text = opened.text_content("main")
    assert all(name in text for name in (*AWKWARD[:3], "{{ 7 * 7 }} &amp;"))
    assert "\u202e" not in text


@pytest.mark.parametrize(
    ("network", "limit", "headline"),
    [
        (small([]), {"k": 2}, "No supplier needs help"),
        (small(["s1"]), {"budget": 5}, "No supplier needs help"),
        (small(), {"k": 0}, "This plan helps no supplier, and 3 products stay without supply"),
        (small(), {"budget": 0.5}, "This plan helps no supplier, and 3 products stay"),
    ],
)
def test_an_empty_plan_says_why(show, network, limit, headline):
    plan = solve(network, **limit)
    opened = show(network, plan)
    assert opened.inner_text("h1").startswith(headline)
    assert worded(plan.notes[0], REPORT) in opened.inner_text("#decision")
    assert opened.locator("#plan, #subgraph").count() == 0


def test_a_cascade_shows_its_chains_and_ignoring_one_is_flagged(tmp_path):
    def text(plan):
        html = write_report(bikes(), plan, tmp_path / "r.html").read_text("utf-8")
        return " ".join(re.sub("<[^>]*>", "", html).split())

    chain = "Bike ← frame from Frames ← tube from Tubes ← steel from Mill"
    mended = text(solve(bikes(), 1, cascade=True))
    assert f"Restarts a chain: {chain}" in mended
    assert "account for 2 of those products and 2 of those manufacturers" in mended
    assert chain in text(solve(bikes(), 0, cascade=True))
    assert "does not follow failures" in text(solve(bikes(), 1))
    assert "--cascade" in text(solve(bikes(), 1))
    assert "--cascade" not in mended


def test_a_poor_plan_is_not_passed_off_as_the_best(tmp_path):
    path = write_report(small(), plan_of(small(), ["s1"]), tmp_path / "r.html")
    assert "A better plan within the same limit exists" in path.read_text("utf-8")


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.slow
def test_any_plan_gives_a_page_with_finite_figures(seed, tmp_path):
    network = random_network(seed, tiers=True)
    limit = ({"k": seed % 5}, {"budget": seed / 4}, {"k": 10**9}, {"budget": 1e300})[seed % 4]
    down = sorted(naive.disrupted(network))
    forced = {"include": down[:1], "exclude": down[1:2]} if seed % 4 > 1 else {}
    plan = solve(network, **limit, **forced, theta=seed % 3 / 2, cascade=seed > 11)
    html = write_report(network, plan, tmp_path / "r.html").read_text("utf-8")
    assert not re.search(r"\b(nan|inf|None)\b", html)


def test_a_refused_report_leaves_the_old_file(tmp_path):
    path, plan = tmp_path / "r.html", solve(small(), 1)
    path.write_text("old")
    with pytest.raises(RssError, match="Plan 4 is stale"):
        write_report(small(), replace(plan, id="4", stale=True), path)
    with pytest.raises(UsageError, match=r"ending in \.html"):
        write_report(small(), plan, tmp_path / "supply.csv")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def test_threads_write_their_reports_side_by_side(tmp_path):
    plan, paths = solve(small(), 0), [tmp_path / f"{number}.html" for number in range(16)]
    with ThreadPoolExecutor(8) as threads:
        list(threads.map(lambda path: write_report(small(), plan, path, name=path.name), paths))
    assert set(tmp_path.iterdir()) == set(paths)
    assert all(f"plan: {path.name}</title>" in path.read_text("utf-8") for path in paths)


@pytest.mark.parametrize(("spent", "searched"), [(0.0, True), (600.0, False)])
def test_the_curve_gets_only_the_time_that_the_plan_left(spent, searched, tmp_path):
    plan = replace(solve(small(), 1, time_limit=600), solve_seconds=spent)
    text = write_report(small(), plan, tmp_path / "plan.html").read_text()
    assert "Recovery curve" in text
    assert ("The curve follows this plan" not in text) == searched


def test_shares_of_spend_stand_apart_from_counts_with_their_amounts(show):
    rows = [("big", "steel", "a"), ("big", "paint", "b"), ("tiny", "glue", "c"), ("x", "oil", "d")]
    network = SupplyNetwork.from_rows(rows).replace(
        disrupted=[False, True, True, False],
        product_weight=[999 * 10**9, 8 * 10**12, 10**9, 10**12],  # paint, steel, glue, oil
        manufacturer_weight=[9_997_000, 2_000, 1_000],
    )
    opened = show(network, solve(network, 1, exclude=["b"]))
    assert [" ".join(text.split()) for text in opened.locator(".card").all_inner_texts()[:4]] == [
        "Products supplied by count 50.0% → 75.0% 2 → 3 of 4 products",
        "Products supplied by weight (such as spend) 90.00% → 90.01% "
        "9,000,000,000,000 → 9,001,000,000,000 of 10,000,000,000,000",
        "Manufacturers fully supplied by count 33.3% → 66.7% 1 → 2 of 3 manufacturers",
        "Manufacturers fully supplied by weight (such as spend) 0.01% → 0.03% "
        "1,000 → 3,000 of 10,000,000",
    ]
    assert "weight 1,000,000,000" in opened.inner_text("#plan")


def test_the_map_puts_pins_where_the_picks_are_and_off_each_other(show):
    network = demo_network()
    network = network.replace(disrupted=[c in ("Aso", "Hita") for c in network.attributes["city"]])
    network = network.replace(value_per_day=network.value_per_day * 1e6)
    plan = solve(network, horizon=60, teams=2)
    opened = show(network, plan)
    assert {"JAPAN", "Aso", "Hita"} <= set(opened.locator("#places text").all_text_contents())
    spots = opened.eval_on_selector_all(
        ".pin", "all => all.map(e => ['x', 'y'].map(k => parseFloat(e.parentNode.getAttribute(k))))"
    )
    assert len(spots) == len(plan.suppliers) > 2
    picks = [network.suppliers.index(pick.id) for pick in plan.suppliers]
    for drawn, key, sign in zip(
        np.transpose(spots), ("longitude", "latitude"), (1, -1), strict=True
    ):
        assert sign * np.corrcoef(drawn, np.take(network.attributes[key], picks))[0, 1] > 0.999
    for width in (390, 944):
        opened.set_viewport_size({"width": width, "height": 900})
        boxes = [pin.bounding_box() for pin in opened.locator(".pin").all()]
        assert pdist([(box["x"], box["y"]) for box in boxes]).min() >= 20


def test_a_schedule_leads_with_money_and_draws_the_plan_to_scale(tab, tmp_path):  # noqa: F811
    network = two_lines()
    plan = solve(network, horizon=20, teams=1)
    tab.goto(write_report(network, plan, tmp_path / "r.html").as_uri())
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
    plan = solve(network, horizon=30, teams=teams, help_days=2, method="greedy")
    tab.goto(write_report(network, plan, tmp_path / "r.html", name=AWKWARD[2]).as_uri())
    assert tab.locator("script, img").count() == 0
    assert tab.locator(".crew").count() == teams
    assert tab.locator(".visit").count() == len(plan.suppliers)
    assert tab.locator("#plan tbody tr, #rest tbody tr").count() == len(plan.suppliers)
    for width in (944, 390):
        tab.set_viewport_size({"width": width, "height": 900})
        assert tab.evaluate(FLAWS) == []


def test_the_first_page_fits_one_sheet_with_units_dates_and_a_range(show):
    tables = company_tables()
    asked = sorted(row["supplier"] for row in tables[2] if row["country"] == "JP")
    survey = [row | {"stopped_on": "2027-02-26"} for row in half_answered_survey(asked)]
    network = read(*map(pl.DataFrame, [*tables, survey]), currency="EUR").network
    opened = show(network, solve(network, horizon=60, teams=3, method="greedy"))
    assert "8 chances in 10" in opened.inner_text("#decision")
    assert "so it pays" in opened.inner_text("#in-short")
    opened.evaluate("document.querySelectorAll('#in-short ~ *').forEach(later => later.remove())")
    assert pages(opened) == 1
