"""The forecast as the days pass, beside a plain simulation and brute force."""

import itertools
import math
from datetime import date, datetime

import numpy as np
import pytest

import rss
from rss.model.dates import days_typed
from rss.model.evaluation import evaluate
from rss.model.history import History
from rss.model.objective import Objective
from tests.stories import END, START, network_on, on, simulated, story, total

KINDS = {"days": (False,), "units": (True,), "shipments": (True, True)}
FORECAST = {"until": on(END), "cascade": True}


def first_day(told):
    return min(stops[0][0] for stops in told.stops.values())


def one_line(**columns):
    """A line that loses 100 a day, and has 5 days of each of two parts."""
    network = rss.SupplyNetwork.from_rows([("car", "nut", "a"), ("car", "pin", "b")])
    return network.replace(stock_days=[5, 5], value_per_day=[100], **columns)


def a_stops(back_on=20, **columns):
    dates = {"stopped_on": [on(0), None], "back_on": [back_on and on(back_on), None]}
    return one_line(disrupted=[True, False], **dates, **columns)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(25))
def test_the_loss_so_far_and_to_come_are_the_simulation_s(kind, seed):
    told = story(seed, *KINDS[kind])
    for today in range(first_day(told), END, 3):
        status = rss.status(network_on(told, today), **FORECAST)
        assert status.lost_so_far == pytest.approx(simulated(told, today)), today
        assert total(status) == pytest.approx(simulated(told, END, today)), today


def test_the_stories_lose_money_before_and_after_their_middle():
    stories = [story(seed, *kind) for seed in range(25) for kind in KINDS.values()]
    assert sum(0 < simulated(told, 25) < simulated(told, END) for told in stories) > 25


@pytest.mark.parametrize("seed", range(10))
def test_a_stopped_assembly_uses_no_parts(seed):
    told = story(seed, in_units=False)
    told.stops["frame"] = [(0, 9)]
    for today in range(0, END, 4):
        status = rss.status(network_on(told, today), **FORECAST)
        assert status.lost_so_far == pytest.approx(simulated(told, today))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(8))
def test_the_changes_add_up_to_the_difference(kind, seed):
    told = story(seed, *KINDS[kind])
    for then, today in ((10, 22), (15, 45)):
        status = rss.status(network_on(told, today), since=on(then), **FORECAST)
        difference = simulated(told, END, today) - simulated(told, END, then)
        money = [change.lost_value for change in status.since]
        assert sum(money) == pytest.approx(difference, abs=1e-6)
        assert [round(abs(each), 6) for each in money] == sorted(
            (round(abs(each), 6) for each in money), reverse=True
        )


def test_changes_beyond_the_limit_are_summed(monkeypatch):
    told = story(2, in_units=False)
    network = network_on(told, 45)
    whole = rss.status(network, since=on(-1), **FORECAST).since
    monkeypatch.setattr("rss.analysis.changes._LEAST_PASSES", 1)
    monkeypatch.setattr("rss.analysis.changes._MOST_PASSES", 1)
    short = rss.status(network, since=on(-1), **FORECAST).since
    assert len(short) < len(whole)
    assert sum(each.lost_value for each in short) == pytest.approx(simulated(told, END, 45))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(12))
def test_a_schedule_is_the_best_of_all_orders(kind, seed):
    told = story(seed, *KINDS[kind])
    network = network_on(told, max(stops[0][0] for stops in told.stops.values()) + 1)
    plan = rss.solve(network, teams=1, help_days=2, method="exact", **FORECAST)
    objective = Objective.of_plan(plan)
    days = objective.days(network)
    losses = [plan.before.lost_value]
    for order in itertools.permutations(np.flatnonzero(network.disrupted)):
        helped = days.with_help(order, 2 * np.arange(1, len(order) + 1))
        losses.append(evaluate(network, objective, helped).metrics.lost_value)
    assert plan.after.lost_value == pytest.approx(min(losses))
    assert plan.optimal
    assert len(rss.explain(network, plan).suppliers) == len(plan.suppliers)


@pytest.mark.parametrize("seed", range(8))
def test_rationing_and_the_other_analyses_start_from_today(seed):
    told = story(seed, True, seed % 2)
    network = network_on(told, 11)
    status = rss.status(network, ration=True, **FORECAST)
    assert status.rationed_lost_value <= status.lost_value + 1e-6
    ranking = rss.critical(network, **FORECAST)
    assert ranking.lost_value == pytest.approx(status.lost_value)
    for entry in ranking.suppliers:
        if entry.id.startswith("s") and entry.id not in told.stops:
            down = [*np.array(network.suppliers)[network.disrupted], entry.id]
            what_if = rss.status(network.with_disruption(down), **FORECAST)
            assert what_if.lost_so_far == pytest.approx(status.lost_so_far)
            assert entry.lost_value == pytest.approx(
                what_if.lost_value - status.lost_value, abs=1e-6
            )


def test_a_source_that_is_added_today_has_not_delivered_before():
    rows = [("car", "nut", "a"), ("bus", "nut", "b")]
    network = rss.SupplyNetwork.from_rows(rows).replace(
        stock_days=[5, 5], value_per_day=[0, 100], disrupted=[1, 0], stopped_on=[on(0), None]
    )
    hardening = rss.harden(network, 1, random=0, until=on(30), today=on(8), jobs=1)
    assert (hardening.before.lost_value, hardening.after.lost_value) == (2200, 0)
    stress = rss.stress(network, random=0, k=1, until=on(30), today=on(8), jobs=1, scenarios=1)
    assert (stress.lost_value_now, stress.recovery.lost_value.mean) == (2200, 0)


def test_an_overdue_supplier_needs_seven_more_days_and_is_named_first():
    on_its_day = rss.status(a_stops(), until=on(40), today=on(20))
    assert (on_its_day.overdue, total(on_its_day)) == ((), 1500)
    late = rss.status(a_stops(), until=on(40), today=on(23), since=on(20))
    assert late.to_dict()["overdue"] == [{"id": "a", "name": "a", "back_on": str(on(20))}]
    assert (late.lost_so_far, late.lost_value) == (1800, 700)
    assert [(change.id, change.lost_value) for change in late.since] == [("a", 1000)]
    assert repr(late).startswith("Overdue")


def test_recovery_days_count_from_the_stop_and_each_day_has_its_date():
    status = rss.status(a_stops(None, recovery_days=[20, None]), horizon=30, today=on(2))
    (stop,) = status.to_dict()["outlook"]
    assert (stop["stops_on"], stop["stops_on_date"], stop["lost_days"]) == (3, str(on(5)), 15)
    assert (status.today, status.until) == (str(on(2)), str(on(32)))
    assert f"on day 3 ({on(5)})" in repr(status)
    assert status.to_frame("outlook")["stops_on_date"].to_list() == [on(5)]


def test_with_no_dates_the_day_changes_nothing():
    network = one_line(disrupted=[True, False], recovery_days=[20, None])
    early, late = (rss.status(network, horizon=30, today=on(day)).to_dict() for day in (0, 9))
    assert early == late
    assert [early[key] for key in ("today", "until", "lost_so_far", "overdue")] == [
        None,
        None,
        None,
        [],
    ]
    assert "stops_on_date" not in early["outlook"][0]
    assert rss.status(network, until=on(30), today=on(0)).outlook[0].stops_on.date == on(5)


@pytest.mark.parametrize(
    ("history", "so_far", "to_come", "note"),
    [
        (History(), 300, 1200, None),
        (History(undated_on=on(6)), 0, 900, "stock_was_counted_after_the_stop"),
        (History(is_live=True), None, 700, "loss_so_far_is_unknown"),
    ],
)
def test_stock_without_a_count(history, so_far, to_come, note):
    status = rss.status(a_stops(history=history), until=on(40), today=on(8))
    assert (status.lost_so_far, status.lost_value) == (so_far, to_come)
    assert [each.code for each in status.notes] == ([note] if note else [])


def test_a_what_if_restarts_and_stops_today():
    status = rss.status(a_stops(today=on(8)).with_disruption(["b"]), until=on(40))
    # The line has stood still for 3 days, so 8 days of pins are there.
    assert (status.lost_so_far, status.lost_value) == (300, 2400)
    again = a_stops(today=on(8)).with_disruption([]).replace(today=on(10)).with_disruption(["a"])
    assert total(rss.status(again, until=on(40))) == 300 + 3000


def test_a_kept_plan_counts_the_days_that_its_team_has_worked():
    network = a_stops(50, help_days=[12, None])
    plan = rss.solve(network, teams=1, until=on(40), today=on(0))
    for today in (4, 9):
        plan = rss.solve(network, keep=plan, today=on(today))
        (visit,) = plan.suppliers
        assert (visit.start, visit.finish.date, visit.worked_days) == (0, on(12), today)
        assert (plan.until, plan.lost_so_far + plan.after.lost_value) == (str(on(40)), 700)
        assert rss.explain(network, plan).suppliers[0].value_without > 0
    assert rss.solve(network, teams=1, until=on(40), today=on(9)).suppliers[0].finish == 12

    late = rss.solve(network, keep=plan, today=on(15))
    assert late.suppliers[0].finish == 7
    assert "help_is_overdue" in [note.code for note in late.notes]
    with pytest.raises(rss.RssError, match="until"):
        rss.solve(network, keep=plan, today=on(40))


@pytest.mark.parametrize(
    ("network", "options", "code"),
    [
        (a_stops(), {"today": on(-1)}, "stop_is_in_the_future"),
        (a_stops(-2), {}, "restart_is_before_its_stop"),
        (a_stops().replace(disrupted=None), {}, "restart_is_after_today"),
        (a_stops(), {"horizon": 3}, "both_horizon_and_until"),
        (a_stops(), {"until": on(1)}, "until_has_passed"),
        (a_stops(), {"until": "4/5/2031"}, "option_may_be_two_dates"),
        (a_stops(), {"until": "April"}, "option_is_no_date"),
        (a_stops(), {"since": on(2)}, "option_is_in_the_future"),
        (a_stops(), {"since": on(0), "until": None}, "since_needs_a_horizon"),
        (one_line(), {"since": on(0)}, "since_needs_a_calendar"),
    ],
)
def test_what_cannot_be_is_refused(network, options, code):
    with pytest.raises(rss.RssError) as error:
        rss.status(network, **{"until": on(40), "today": on(1)} | options)
    assert error.value.args[0].code == code


@pytest.mark.parametrize(
    "text",
    [
        *("2031-03-15", "2031/3/15", "20310315", "15.03.2031", "15.3.31", "3/15/2031", "15/03/31"),
        *("15 March 2031", "Saturday, March 15th, 2031", "15-Mar-31", "15. März 2031"),
        *(
            "15 de marzo de 2031",
            "2031-03-15T23:30:00-08:00",
            "3/15/2031 9:00 AM",
            "２０３１-03-15",
        ),
    ],
)
def test_dates_as_people_type_them(text):
    assert days_typed(text, START) == [date(2031, 3, 15)]


@pytest.mark.parametrize(
    "text",
    [
        *("15 March", "March 2031", "10-20 March 2031", "2031-03-10 to 2031-03-20", "2031-02-30"),
        *("2031-15-03", "31-03-30", "1.2.3", "3 weeks", "2-4 weeks", "1w 2d", "2h 30m", "10-20"),
        *("after 15 March 2031", "Q2 2031", "36:00:00", "1.5", "1,200.5", "10/12", ""),
    ],
)
def test_what_is_not_one_whole_date_is_never_read_as_one(text):
    assert days_typed(text, START) == []


def test_columns_take_dates_of_any_type():
    network = one_line(
        stopped_on=[datetime(2031, 2, 20, 23), "2031-02-21"], back_on=[None, math.nan]
    )
    assert network.stopped_on.tolist() == [on(0).toordinal(), on(1).toordinal()]
