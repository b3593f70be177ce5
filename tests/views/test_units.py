"""With units, each view speaks of parts, sales and the currency, and sums many finished items."""

import json
import re
from dataclasses import replace

import openpyxl
import pytest

import rss
from rss.errors import UsageError, message_of
from rss.messages.message import Message
from rss.model.items import Items
from rss.views import conditions, dashboard, stored
from rss.views.blocks import Text, ViewOptions
from rss.views.display import view_of
from rss.views.tables import TypedTable
from tests.cli.screen import figures, line_with, table_with
from tests.companies import Company, company, simulate

HORIZON = 40
MODELS = 30
ADVICE_WITHOUT_UNITS = re.compile(r"cascade|stock_days|value_per_day|value per day")


def bicycles(*, money=True, finished_stock=5, models=MODELS):
    """Each model sells 1 a day and has one wheel, an own assembly of a rim. Half have a brake.

    Rims last 4 days and are back on day 24, and brakes last 2 and are back on day 32. So a model
    stands still for 20 days, or with a brake for 30. Its finished stock bridges some of those.
    """
    names = [f"model {n:02}" for n in range(models)]
    with_brake = names[::2]
    firm = Company(
        bill={("wheel", "rim"): 1}
        | {(name, "wheel"): 1 for name in names}
        | {(name, "brake"): 1 for name in with_brake},
        vendors={"rim": {"Rims Ltd": (1, 0)}, "brake": {"Brakes Ltd": (1, 0)}},
        stock={"rim": 4 * models, "brake": 2 * len(with_brake)}
        | dict.fromkeys(names, finished_stock),
        demand=dict.fromkeys(names, 1),
        unit_value=dict.fromkeys(names, 100) if money else {},
        recovery_days={"Rims Ltd": 24, "Brakes Ltd": 32},
        help_days={"Rims Ltd": 10, "Brakes Ltd": 8},
        cost={"Rims Ltd": 700, "Brakes Ltd": 900},
        down=["Rims Ltd", "Brakes Ltd"],
    )
    currencies = {"recovery_cost": "CHF"} | ({"unit_value": "EUR"} if money else {})
    return firm.network().replace(currencies=currencies)


def tables_of(result, **options):
    """Each table of a view, as rows of cells by header."""
    blocks = view_of(result, ViewOptions(**options))
    return [rows_of(block) for block in blocks if isinstance(block, TypedTable)]


def rows_of(table):
    headers = [heading.text for heading in table.headings]
    cells = [[cell.on_one_line for cell in row.cells] for row in table.rows]
    return [dict(zip(headers, row, strict=True)) for row in cells]


def text_of(result, **options):
    blocks = view_of(result, ViewOptions(**options))
    return "\n".join(
        str(rows_of(block)) if isinstance(block, TypedTable) else block.text for block in blocks
    )


def codes_of(result):
    texts = [block.text for block in view_of(result) if isinstance(block, Text)]
    return [text.code for text in texts if isinstance(text, Message)]


def test_a_status_leads_with_the_shortages_and_then_gives_both_days_and_the_total():
    status = rss.status(bicycles(), horizon=HORIZON)
    (shortages,) = tables_of(status)
    assert [list(row.values()) for row in shortages] == [
        ["rim", "4", "600", "Rims Ltd", "30 items, such as model 00", "45,000", "450"],
        ["brake", "2", "450", "Brakes Ltd", "15 items, such as model 00", "37,500", "375"],
    ]
    assert "Money lost (EUR)" in shortages[0]
    text = text_of(status)
    assert figures(line_with("line stops", text)) == [2, 7]
    assert "60,000 EUR (600 units)" in line_with("in all", text)
    assert "60,000 EUR" in repr(status)


def test_a_narrow_screen_keeps_the_money_and_counts_the_sales():
    (shortages,) = tables_of(rss.status(bicycles(), horizon=HORIZON), line=80)
    assert list(shortages[0].values())[-2:] == ["30 items", "45,000"]


def test_a_few_items_are_listed_with_the_day_of_the_stop_and_the_day_of_the_shortage():
    _, items = tables_of(rss.status(bicycles(models=2), horizon=HORIZON))
    days = [(row["Item"], row["Line stops on day"], row["Customers short on day"]) for row in items]
    assert days == [("model 00", "2", "7"), ("model 01", "4", "9")]


@pytest.mark.parametrize("money", [True, False])
def test_no_loss_for_finished_stock_is_said_in_words(money):
    network = bicycles(money=money, finished_stock=99)
    plan = rss.solve(network, horizon=HORIZON)
    for text in (text_of(rss.status(network, horizon=HORIZON)), text_of(plan)):
        assert "finished stock lasts" in line_with("No sale is lost", text)


def test_without_a_horizon_a_status_asks_for_one_and_lists_no_items():
    status = rss.status(bicycles())
    assert codes_of(status) == ["answer_leaves_out_units"]
    assert not re.search(r"model \d|wheel", text_of(status))


def test_own_assemblies_are_not_among_the_manufacturers_that_stop():
    network = bicycles(models=2)
    status = rss.status(network)
    assert dict(status.to_frame("unfilled").select("id", "own").rows()) == {
        "model 00": False,
        "model 01": False,
        "wheel": True,
    }
    assert figures(line_with("own assembly", text_of(status)))[-2:] == [2, 1]
    assert "wheel" not in str(tables_of(status)[0])
    reasons = rss.explain(network, rss.solve(network, 2))
    filled = {firm.id for pick in reasons.suppliers for firm in pick.fills}
    assert filled == {"model 00", "model 01"}


def all_views(network):
    plan = rss.solve(network, horizon=HORIZON, teams=1, budget=1_600)
    reasons = rss.explain(network, plan)
    calm = network.with_disruption([])
    timed = {"horizon": HORIZON}
    return {
        "status": text_of(rss.status(network, by="part", **timed)),
        "plan": text_of(plan, reasons=reasons, in_full=True),
        "reasons": text_of(reasons),
        "curve": text_of(rss.curve(network, max_budget=1_600, steps=2, **timed)),
        "critical": text_of(rss.critical(calm, **timed), top=9),
        "stress": text_of(rss.stress(calm, random=1, scenarios=4, k=1, jobs=1, **timed)),
    }


@pytest.mark.parametrize("money", [True, False])
def test_each_view_names_the_currency_or_counts_units_and_lists_no_items(money):
    for name, text in all_views(bicycles(money=money)).items():
        assert ("EUR" in text) == money, name
        assert ("Money" in text) == money, name
        assert re.findall(r"Money(?![^']*\(EUR\))", text) == [], name
        assert "Units lost" in text, name
        assert "Days lost" not in text, name
        assert len(set(re.findall(r"model \d+", text))) <= 1, name
        assert ("CHF" in text) == (name in ("plan", "curve")), name
        assert not ADVICE_WITHOUT_UNITS.search(text), name


def test_summed_items_add_up_to_what_the_plan_loses():
    network = bicycles()
    plan = rss.solve(network, 1, horizon=HORIZON)
    *_, summed = tables_of(plan, reasons=rss.explain(network, plan))
    assert sum(int(row["Items stopped"]) for row in summed) == MODELS
    assert sum(figures(row["Money lost (EUR)"])[0] for row in summed) == plan.after.lost_value


def test_with_no_money_the_saving_the_bound_and_the_cost_of_a_bar_are_in_units():
    network = bicycles(money=False)
    plan = rss.solve(network, horizon=HORIZON, exclude=["Rims Ltd"])
    # Help for brakes leaves 15 days for each model. Help for rims too would leave 1.
    assert figures(text_of(plan).splitlines()[0]) == [1, 150, 600, HORIZON]
    assert conditions.price(plan) == "420 units"
    unproven = replace(plan, optimal=False, least_lost_units=400.9)
    assert "at least 400 units" in conditions.proof(unproven)


def test_plans_in_two_currencies_each_show_their_own():
    plan = replace(rss.solve(bicycles(), 0, horizon=HORIZON), id="1", created="2027-03-01T00:00")
    table = next(iter(stored.comparison(plan, replace(plan, id="2", currency="USD"))))
    row = next(row for row in rows_of(table) if row[""] == "Money lost before")
    assert (row["Plan 1"], row["Plan 2"]) == ("60,000 EUR", "60,000 USD")


def test_own_assemblies_are_marked_and_come_last_but_only_with_units():
    network = bicycles().with_disruption([])
    for result in (rss.critical(network, horizon=HORIZON), rss.suppliers(network)):
        names = [row["Supplier"] for row in tables_of(result)[0]]
        assert names[2:] == ["wheel (own assembly)"]
    _, single = tables_of(rss.critical(network))
    assert sorted(row["Part"] for row in single) == ["brake", "rim"]
    plain = network.replace(items=Items())
    assert "own assembl" not in text_of(rss.critical(plain)) + text_of(rss.suppliers(plain))


def test_frames_have_the_new_tables_and_columns():
    network = bicycles()
    status = rss.status(network, horizon=HORIZON, by="part", ration=True)
    shortages = status.to_frame("shortages")
    assert shortages.drop("currency").to_dicts() == status.to_dict()["shortages"]
    assert set(shortages["currency"]) == {"EUR"}
    assert status.to_frame("losses")["lost_units"].sum() == 600
    assert status.to_frame()["lost_units"].sum() == 600
    unsold = status.to_frame("rationing").filter(action="unsold")
    assert unsold["units"].sum() == pytest.approx(status.rationed_lost_units)
    plan = rss.solve(network, horizon=HORIZON)
    assert plan.to_frame()["saved_units"].sum() == pytest.approx(570)

    calm = rss.status(network.with_disruption([]), horizon=HORIZON)
    assert calm.to_frame("shortages").schema == shortages.schema
    with pytest.raises(UsageError) as raised:
        calm.to_frame("losses")
    assert message_of(raised.value).facts == {"name": "losses", "option": "by"}


@pytest.mark.parametrize("seed", range(6))
def test_the_report_the_workbook_and_the_page_lose_what_a_simulation_loses(seed, tmp_path):
    firm = company(seed)
    network, simulated = firm.network(), simulate(firm, HORIZON)
    plan = rss.solve(network, horizon=HORIZON, teams=1)
    status = rss.status(network, horizon=HORIZON)

    rss.export(plan, tmp_path / "plan.xlsx", network=network)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    outlook = {name: cells for name, *cells in zip(*book["Outlook"].values, strict=True)}
    assert sum(filter(None, outlook["Units lost, with no help"])) == pytest.approx(
        simulated.lost_units
    )
    assert sum(filter(None, outlook["Money lost, with no help"])) == pytest.approx(
        simulated.lost_value
    )
    assert sum(filter(None, outlook["Units lost, with the plan"])) == pytest.approx(
        plan.after.lost_units
    )
    parts = [shortage.part for shortage in status.shortages]
    assert [row[0] for row in book["Shortages"].values][1:] == parts

    html = rss.write_report(network, plan, tmp_path / "plan.html").read_text("utf-8")
    assert not re.search(r"\b(nan|inf|None)\b", html)
    listed = html.partition('id="shortages"')[2].partition("</table>")[0]
    assert re.findall(r'data-header="Part"><div><bdi>([^<]+)', listed) == parts
    card = re.search(r"<h3>Units lost</h3>.*?<b>(.*?)</b>", html, re.DOTALL)[1]
    assert figures(card) == [pytest.approx(simulated.lost_units, abs=0.5)]

    cards = dashboard.total_cards(network, status, plan, rss.explain(network, plan))
    assert cards[0].of == f"of {len(firm.recovery_days)}"
    assert cards[2].value == card
    assert [row["Part"] for row in rows_of(dashboard.damage_panel(status, 9, True).table)] == parts


def test_a_workbook_sums_very_many_items(tmp_path, monkeypatch):
    monkeypatch.setattr("rss.report.sheets._MOST_ITEMS_LISTED", MODELS - 1)
    network = bicycles()
    rss.export(rss.solve(network, horizon=HORIZON), tmp_path / "plan.xlsx", network=network)
    header, *rows = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Outlook"].values
    assert [row[:5] for row in rows] == [
        ("brake", 15, 15, 37_500, 1_500),
        ("wheel", 15, 15, 22_500, 1_500),
    ]
    assert (header[-1], rows[0][-1]) == ("Currency", "EUR")


TABLES = {
    "bom": "parent,part,quantity\nroad,brake,2\ntrek,brake,2\n",
    "vendors": "part,supplier,recovery_days,disrupted\nbrake,Acme,26,yes\n",
    "stock": "part,on_hand\nbrake,48\nroad,15\n",
    "sales": "part,demand_per_day,unit_value (USD),item_family\nroad,3,100,fast\ntrek,1,50,slow\n",
}


@pytest.fixture
def erp(tmp_path):
    """Brakes last 6 days and are back on day 26. Road bicycles have 5 days of finished stock."""
    for name, text in TABLES.items():
        (tmp_path / f"{name}.csv").write_text(text, "utf-8")
    return [tmp_path / f"{name}.csv" for name in TABLES]


@pytest.mark.parametrize("source", ["input", pytest.param("graph", marks=pytest.mark.slow)])
def test_the_flags_of_status(source, erp, run, run_json, request):
    command = ["status", "--input", *erp]
    if source == "graph":
        request.getfixturevalue("server")
        run("load", *erp)
        command = ["status"]
    asked = ("--horizon", HORIZON, "--by", "family", "--ration")
    answer = run_json(*command, *asked, "--part", "brake")
    assert (answer["lost_value"], answer["lost_units"], answer["currency"]) == (5_500, 65, "USD")
    assert answer["rationed_lost_value"] < answer["lost_value"]
    assert answer["part"]["part"] == "brake"
    groups = table_with("By family", run(*command, *asked).stdout)
    assert [(row["By family"], row["Units lost"]) for row in groups] == [
        ("fast", "45"),
        ("slow", "20"),
    ]
    assert run(*command).output.count("--horizon") == 1


@pytest.mark.parametrize("command", [("optimize", "-k", 1), ("critical",), ("curve",)])
def test_a_command_without_a_horizon_asks_for_one_once(command, erp, run):
    output = run(*command, "--input", *erp).output
    assert output.count("--horizon") == 1
    assert not ADVICE_WITHOUT_UNITS.search(output)


@pytest.mark.parametrize("name", ["é", "\ud800"])
def test_long_json_is_indented_like_short(name, capsys):
    from rss.cli.output import print_json

    result = {"rows": [{"name": name, "none": [], "value": n / 7} for n in range(15_000)]}
    print_json(result)
    assert capsys.readouterr().out == json.dumps(result, indent=2) + "\n"
