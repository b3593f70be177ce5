"""Events with dates in Neo4j: loaded, named and mapped, and from one morning to the next."""

import csv
import math
from datetime import date
from pathlib import Path

import openpyxl
import pytest
from neo4j.time import Date

import rss
from tests.graph import test_named_events
from tests.graph.own_graphs import company_data
from tests.stories import END, network_on, on, simulated, story, total

about = test_named_events.about
toy = test_named_events.toy
UNTIL = ("--until", on(40))
SUPPLY = (
    "manufacturer,product,supplier,stock_days,value_per_day\ncar,nut,a,5,100\ncar,pin,b,9,100\n"
)


@pytest.fixture
def table(tmp_path):
    def write(text, name="table.csv"):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def today(monkeypatch):
    return lambda day: monkeypatch.setenv("RSS_TODAY", str(on(day)))


@pytest.fixture
def car(server, run, table, today):
    """A line that loses 100 a day, loaded on day 0."""
    today(0)
    run("load", table(SUPPLY, "supply.csv"))


@pytest.fixture
def loss(run_json):
    def so_far_and_to_come(*flags):
        status = run_json("status", *UNTIL, *flags)
        return status["lost_so_far"], status["lost_value"]

    return so_far_and_to_come


def written(path, header, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    return path


@pytest.mark.parametrize(
    ("seed", "kind", "events"),
    [(2, (False,), ()), (3, (True, True), ()), (6, (True,), ("quake",)), (7, (False,), ("quake",))],
)
def test_the_weeks_of_a_story(graph, about, today, tmp_path, seed, kind, events):
    told = story(seed, *kind)
    today(0)
    graph.load(
        network_on(told, 0).replace(disrupted=None, stopped_on=None, back_on=None, today=None)
    )
    event = about(*events)
    news = {day for stops in told.stops.values() for stop in stops for day in stop} | set(
        told.counts
    )
    totals = {}
    for day in sorted(day for day in news if day < END):
        today(day)
        for name, stops in told.stops.items():
            for start, end in stops:
                if day == start:
                    event.disrupt([name], on="today", back_on=on(end) if end < math.inf else None)
                if day == end:
                    event.restore([name])
        if day and day in told.counts:
            rows = [
                (*([key] if told.sales else key), amount)
                for key, amount in told.counts[day].items()
            ]
            header = (
                ("part", "on_hand") if told.sales else ("manufacturer", "product", "stock_days")
            )
            graph.load(rss.read(written(tmp_path / "count.csv", header, rows)))
            if told.shipments:  # those that have arrived leave the list
                rows = [(*row[:3], on(row[3])) for row in told.shipments if row[3] >= day]
                header = ("part", "supplier", "in_transit", "arrives_on")
                graph.load(rss.read(written(tmp_path / "list.csv", header, rows)))
        if day < min(stops[0][0] for stops in told.stops.values()):
            continue
        since = on(max(totals)) if totals else None
        status = event.status(until=on(END), cascade=True, since=since)
        assert status.lost_so_far == pytest.approx(simulated(told, day)), day
        assert total(status) == pytest.approx(simulated(told, END, day)), day
        if totals:
            change = sum(each.lost_value for each in status.since)
            assert change == pytest.approx(total(status) - totals[max(totals)], abs=1e-6)
        totals[day] = total(status)
    assert len(set(totals.values())) > 1


@pytest.mark.parametrize("event", [(), ("--event", "quake")])
def test_the_morning_s_question(car, run, run_json, today, table, loss, event):
    run("disrupt", "a", "--on", on(0), "--recovery-days", 20, *event)
    today(8)
    assert loss(*event) == (300, 1200)
    assert run_json("status", *UNTIL, "--since", on(3), *event)["since"] == []

    warnings = run_json("disrupt", "a", "--recovery-days", 30, *event)["warnings"]
    assert str(on(30)) in warnings[0]
    run("load", table("product,stock_days\nnut,4\n"))
    run("load", table("manufacturer,value_per_day\ncar,200\n"))
    assert loss(*event) == (600, 3600)
    for since in (on(3), "today"):
        changes = run_json("status", *UNTIL, "--since", since, *event)["since"]
        assert [(each["id"], each["lost_value"]) for each in changes] == [
            ("a", 2000),
            (None, 1500),
            ("nut", -800),
        ]
    assert "has risen by 2,700" in run("status", *UNTIL, "--since", "yesterday", *event).stdout

    today(33)
    status = run_json("status", *UNTIL, "--since", on(8), *event)
    assert status["overdue"] == [{"id": "a", "name": "a", "back_on": str(on(30))}]
    assert [(each["id"], each["lost_value"]) for each in status["since"]] == [("a", 2000)]
    assert run_json("restore", "a", "--on", on(31), *event)["changed"][0]["on"] == str(on(31))
    assert loss(*event) == (4400, 0)


@pytest.mark.parametrize("event", [(), ("--event", "quake")])
def test_a_date_that_cannot_be_true_changes_nothing(car, server, run, today, table, event):
    today(10)
    run("disrupt", "a", "b", "--on", on(3), *event)
    run("restore", "b", "--on", on(6), *event)
    before = server.everything()
    for words, named in [
        (("restore", "a", "--on", on(2)), "before its stop"),
        (("restore", "a", "--on", on(11)), "--back-on"),
        (("disrupt", "b", "--on", on(11)), "--today"),
        (("disrupt", "b", "--on", on(5)), "was down from"),
        (("disrupt", "a", "--back-on", on(1)), "before its stop"),
        (("disrupt", "a", "--on", "3/4/2031"), "2031-04-03"),
        (
            ("disrupt", "--file", table(f"supplier,back_on\na,{on(1)}\n", "list.csv")),
            "before its stop",
        ),
        (("load", table(f"supplier,back_on\na,{on(1)}\n")), "before its stop"),
    ]:
        status = 1 if named in ("before its stop", "was down from") else 2
        assert named in " ".join(run(*words, *event, status=status).stderr.split())
    stock = table("product,stock_days\nnut,1\n")
    assert "future" in run("load", stock, "--counted-on", on(11), status=2).stderr
    assert server.everything() == before


@pytest.mark.parametrize("event", [(), ("--event", "quake")])
def test_surveys_stop_restart_and_stop_again(car, run, today, table, loss, event):
    run("disrupt", "--file", table(f"supplier,Down since,TTR\na,{on(0)},{on(20)}\n"), *event)
    today(8)
    run("load", table("supplier,disrupted\na,no\n"), *event)
    assert loss(*event) == (300, 0)
    today(12)
    run("load", table(f"supplier,disrupted,stopped_on,back_on\na,yes,{on(10)},{on(15)}\n"), *event)
    assert loss(*event) == (500, 300)
    run("load", table("supplier,recovery_days\na,9\n"), *event)  # the newer answer counts
    assert loss(*event) == (500, 700)


def test_a_whole_load_dates_a_restart_and_a_second_one_changes_nothing(
    car, server, run, today, table, loss
):
    run("disrupt", "a", "--on", "today")
    today(8)
    supply = table("manufacturer,product,supplier,disrupted\ncar,nut,a,no\ncar,pin,b,no\n")
    run("load", supply)
    assert loss() == (300, 0)
    for again in (supply, table(SUPPLY, "supply.csv")):
        run("load", again)
        before = server.everything()
        run("load", again)
        assert server.everything() == before


def test_a_count_is_dated_again_by_loading_it_again(server, run, today, table, loss):
    today(8)
    run("load", table(SUPPLY))
    run("disrupt", "a", "--on", on(0), "--back-on", on(20))
    assert loss() == (0, 700)
    run("load", table(SUPPLY), "--counted-on", on(0))
    assert loss() == (300, 1200)


@pytest.mark.parametrize(
    ("newer", "to_come"),
    [
        ("part,plant,on_hand\nnut,bike,40\nnut,cart,20\npin,bike,50\n", 9_000 + 1_000),
        ("part,on_hand\npin,50\n", 11 * 1_100),
        ("part,on_hand\nnut,0\npin,50\nbike,30\n", 8_000 + 1_100),
        ("part,stock_days\nnut,2\npin,5\n", 9 * 1_100),
    ],
    ids=["by plant", "left out", "finished goods", "in days"],
)
def test_a_count_in_another_form_changes_only_what_is_to_come(
    server, run, run_json, today, table, loss, newer, to_come
):
    tables = [
        table("parent,component,quantity\nbike,nut,2\nbike,pin,1\ncart,nut,2\n", "bill.csv"),
        table("part,supplier\nnut,a\npin,b\n", "sources.csv"),
        table("product,demand_per_day,unit_value\nbike,10,100\ncart,10,10\n", "sales.csv"),
    ]
    today(0)
    run("load", *tables, table("part,on_hand\nnut,200\npin,50\n"))
    run("disrupt", "a", "--on", "today", "--back-on", on(20))
    today(9)
    assert loss() == (4 * 1_100, 11 * 1_100)
    run("load", *tables, table(newer), "--replace")
    assert loss() == (4 * 1_100, to_come)
    changes = run_json("status", *UNTIL, "--since", on(8))["since"]
    assert sum(each["lost_value"] for each in changes) == pytest.approx(to_come - 11 * 1_100)
    assert {each["kind"] for each in changes} == {"count"}


def test_a_list_to_restore_gives_the_days_of_the_restarts(car, run, run_json, today, table):
    run("disrupt", "a", "b", "--on", "today")
    today(8)
    listed = table(f"supplier,back_on,status\na,{on(6)},back\nb,{on(9)},back\n")
    for flags, days in (((), [6, 8]), (("--on", on(7)), [7, 7])):
        changed = run_json("restore", "--file", listed, "--dry-run", *flags)["changed"]
        assert [each["on"] for each in changed] == [str(on(day)) for day in days]


def test_stock_that_an_earlier_release_stored_is_from_before_the_event(
    car, server, run, today, table, loss
):
    server("MATCH (kept:RssHistory) DELETE kept")
    server("MATCH (n:RssNetwork) REMOVE n.has_counts")
    today(8)
    run("disrupt", "a", "--on", on(-2), "--back-on", on(20))
    assert loss() == (500, 1200)
    run("load", table(SUPPLY))
    assert loss() == (500, 700)


def test_clear_goes_on_with_a_list_and_starts_afresh_without(car, run, run_json, today, loss):
    run("disrupt", "a", "b", "--on", "today")
    today(8)
    assert not run_json("disrupt", "--clear", "b")["warnings"]
    assert loss() == (300, 2800)
    assert "forgotten" in run_json("disrupt", "--clear")["warnings"][0]
    assert loss() == (None, 0)
    changes = run_json("status", *UNTIL, "--since", on(7))["since"]
    assert {each["id"] for each in changes} == {"a", "b"}
    assert all("forgotten" in each["what"] for each in changes)


def test_events_that_are_asked_together(car, run, today, loss):
    today(8)
    run("disrupt", "a", "--on", on(0), "--back-on", on(12), "--event", "quake")
    run("disrupt", "a", "--on", on(4), "--recovery-days", 16, "--event", "strike")
    assert loss("--event", "quake", "--event", "strike") == (300, 1200)
    run("restore", "a", "--on", on(6), "--event", "quake")
    assert loss("--event", "quake", "--event", "strike") == (300, 1200)
    assert loss() == (None, 0)


def test_a_plan_lives_on_and_its_answers_have_dates(
    car, graph, server, run, run_json, today, tmp_path
):
    graph.disrupt(["a"], on="today", back_on=on(50), help_days=12)
    plan = graph.optimize(teams=1, until=on(40))
    day = Date.from_native(on(5))
    assert server("MATCH ()-[r:FORECASTS]->() RETURN r.stops_on, r.stops_on_date") == [(5, day)]
    assert server.value("MATCH ()-[r:SHORT_OF]->() RETURN r.runs_out_on_date") == day
    assert graph.query("why")[0]["finish_date"] == str(on(12))

    today(4)
    assert graph.plan() == plan
    assert (plan.today, plan.stale) == (str(on(0)), False)
    assert graph.query("outlook", until=on(40))[0]["stops_on_date"] == str(on(5))
    with pytest.raises(rss.RssError, match="dates"):
        graph.browser_link("outlook", horizon=9)
    kept = run_json("optimize", "--keep")
    assert [kept["suppliers"][0][key] for key in ("finish", "finish_date")] == [8, str(on(12))]

    today(7)
    assert run_json("plans", 2, "--explain")["suppliers"][0]["worked_days"] == 4
    graph.disrupt(["a"], back_on=on(30))
    stale = graph.plan()
    assert f"a from {on(50)} to {on(30)}" in stale.changes[0]
    assert "from 2,300 to 500" in stale.changes[-1]
    run("report", "-o", tmp_path / "plan.html")
    assert "Lost so far" in (tmp_path / "plan.html").read_text("utf-8")
    run("export", "--plan", "-o", tmp_path / "plan.csv")
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig") as file:
        assert next(csv.DictReader(file))["finish_date"] == str(on(12))
    run("export", "--plan", "-o", tmp_path / "plan.xlsx")
    for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx").worksheets[1:]:
        headers = [cell.value for cell in sheet[1]]
        assert {"Ends on", "Runs out on, with no help", "Stops on, with no help", "Date"} & {
            *headers
        }
    assert graph.optimize(keep=True).suppliers[0].finish == 5


def test_the_page_saves_a_restart(car, graph, today):
    graph.disrupt(["a"], on="today")
    today(8)
    draft = graph.draft()
    plan = rss.solve(draft.network.with_disruption(["b"]), 1, horizon=20)
    _, stored = draft.save(["b"], plan)
    assert stored.lost_so_far == graph.status(horizon=20).lost_so_far == 300
    assert not graph.plan().stale


def test_a_backup_holds_the_calendar(car, graph, run, run_json, today, table, tmp_path):
    graph.disrupt(["a"], on="today")
    today(8)
    graph.restore(["a"])
    run("load", table("product,stock_days\nnut,1\n"))
    graph.disrupt(["a"], recovery_days=5)
    run("export", "--all", "-o", tmp_path / "all.rss")
    run("load", tmp_path / "all.rss", "--network", "copy")
    own, copy = (
        run_json("status", *UNTIL, "--since", on(1), "--network", name)
        for name in ("default", "copy")
    )
    assert own | {"network": "copy"} == copy
    assert (own["lost_so_far"], own["lost_value"], len(own["since"])) == (300, 400, 2)


def test_an_own_graph_s_stock_is_today_s(server, toy, run, run_json, today, loss):
    before = company_data(server)
    flags = (*toy, "--event", "quake")
    today(2)
    run("disrupt", "F1", "--on", on(0), *flags)
    assert loss(*flags) == (None, 23_000)
    assert server.value(
        "MATCH (:RssDisruption)-[r:STOPS]->() RETURN r.stopped_on"
    ) == Date.from_native(on(0))
    run("optimize", *UNTIL, *flags)
    assert company_data(server) == before

    today(4)
    assert not run_json("plans", 1, *flags)["stale"]
    server("MATCH (spoke:Thing {no: 'spoke'}) SET spoke.cover = 1")
    changes = run_json("status", *UNTIL, "--since", on(2), *flags)["since"]
    assert [(each["id"], each["lost_value"]) for each in changes if each["lost_value"]] == [
        ("spoke", 2000)
    ]
    server("MATCH (:RssDisruption)-[r:STOPS]->() SET r.back_on = $day", day=on(9))
    assert loss(*flags) == (None, 4000)


def test_an_own_graph_gives_its_dates_by_property_and_by_table(
    server, run, run_json, today, table, loss
):
    server(
        "CREATE (:Firm {code: 'a', disrupted: true, since: $stop, eta: $back})-[:SELLS]->"
        "(:Thing {no: 'nut', cover: 5, counted: $stop})",
        stop=on(0),
        back=str(on(20)),
    )
    mapping = table(
        '[supplier]\nlabel = "Firm"\nkey = "code"\nback_on = "eta"\n[tables]\nsupply = """\n'
        "MATCH (f:Firm)-->(p:Thing) RETURN 'car' AS manufacturer, p.no AS product,\n"
        "f.code AS supplier, 100 AS value_per_day, p.cover AS stock_days,\n"
        'p.counted AS counted_on, f.since AS stopped_on"""',
        "own.toml",
    )
    today(8)
    assert loss("--mapping", mapping) == (300, 1200)
    run("disrupt", "a", "--recovery-days", 1, "--event", "other", "--mapping", mapping)
    assert loss("--mapping", mapping, "--event", "other") == (None, 0)
    run("restore", "a", "--on", on(7), "--mapping", mapping)
    assert loss("--mapping", mapping) == (200, 0)

    server("MATCH (nut:Thing) SET nut.cover = 0, nut.counted = $day", day=on(9))
    with rss.connect(mapping=mapping) as own:
        status = own.status(until=on(40), today=on(9))
    assert status.lost_so_far is None
    assert "loss_so_far_is_unknown" in [note.code for note in status.notes]


def test_a_text_under_the_name_of_a_date_stays_an_attribute(car, graph, server):
    server("MATCH (s:Supplier {id: 'a'}) SET s.disrupted = true, s.stopped_on = '2031-02-01'")
    status = graph.status(horizon=30)
    assert (status.today, status.lost_value) == (None, 2500)
    assert [warning.code for warning in status.warnings] == ["date_property_is_no_date"]
    assert graph.pull().attributes["stopped_on"] == ("2031-02-01", None)


def test_a_stored_calendar_opens_whole(server, today, about):
    fixture = Path(__file__).with_name("format_2_calendar.jsonl")
    about().load_backup(fixture)
    today(12)
    for events, expected in (((), (500, 300)), (("quake",), (700, 800))):
        graph = about(*events)
        status = graph.status(until=on(40), since=on(5))
        assert (status.lost_so_far, status.lost_value) == expected
        assert "since_goes_by_the_dates" not in [note.code for note in status.notes]
    plan = about("quake").plan()
    assert (plan.stale, plan.suppliers[0].finish.date) == (False, date(2031, 3, 7))
