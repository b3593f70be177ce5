"""The points of a curve: none is worse than a search of its own, and all can be stopped."""

import signal
import threading

import numpy as np
import pytest

import rss
from rss.model.event import targeted
from rss.solver.planning import sweep
from tests.solver.asking import request_for, tune_schedule, tune_selection
from tests.solver.hard import hard_network


@pytest.mark.parametrize(("limit", "cascade"), [("k", False), ("k", True), ("budget", False)])
def test_no_point_is_worse_than_a_separate_search(limit, cascade, monkeypatch):
    # With so little work and no proof, a search depends on every detail of its start.
    tune_selection(monkeypatch, "SEARCH", work_range=(1e6, 1e6))
    tune_selection(monkeypatch, "PROOF", most_links=0)
    rng = np.random.default_rng(0)
    network = hard_network(4 if cascade else 2)
    network = network.replace(recovery_cost=rng.choice([1, 1.5, 50], len(network.suppliers)))
    limits = range(44, 54) if limit == "k" else np.arange(49, 51, 0.25).tolist()
    request = request_for(network, cascade=cascade, **{limit: max(limits)})
    plans = sweep(request, limits)
    alone = [rss.solve(network, cascade=cascade, **{limit: n}).after.objective for n in limits]
    assert [plan.after.objective for plan in plans] == np.maximum.accumulate(alone).tolist()


@pytest.mark.parametrize(("varied", "fixed"), [("teams", {"k": 6}), ("k", {"teams": 1})])
def test_no_point_in_days_is_worse_than_a_separate_search(varied, fixed, monkeypatch):
    tune_schedule(monkeypatch, "ANNEALING", most_moves=2_000)
    tune_schedule(monkeypatch, "BOUND", steps=5)
    network = rss.generate(0.2, seed=3, times=True)
    network = network.replace(disrupted=targeted(network, 650, np.random.default_rng(0)))
    limits = {"max_teams": 9, "max_k": 6} if varied == "teams" else {"max_k": 12, **fixed}
    points = rss.curve(network, horizon=60, **limits).points[1:]
    alone = [rss.solve(network, horizon=60, **fixed, **{varied: p.limit}) for p in points]
    found, objectives = [p.objective for p in points], [plan.after.objective for plan in alone]
    if varied == "teams":  # some point has to take the schedule before it
        assert objectives != sorted(objectives)
    assert found == sorted(found)
    assert (np.array(found) >= objectives).all()
    assert [p.upper_bound for p in points] == pytest.approx([plan.upper_bound for plan in alone])


def press_ctrl_c():
    signal.raise_signal(signal.SIGINT)


def cancel():
    raise TimeoutError


@pytest.mark.parametrize(
    ("stop", "error"), [(press_ctrl_c, KeyboardInterrupt), (cancel, TimeoutError)]
)
def test_a_curve_reports_in_the_callers_thread_and_stops_with_all_its_threads(stop, error):
    threads, callers = threading.active_count(), set()

    def progress(message, done):
        callers.add(threading.current_thread())
        if done > 0.01:
            stop()

    with pytest.raises(error):
        rss.curve(hard_network(), 300, progress=progress)
    assert callers == {threading.current_thread()}
    assert threading.active_count() <= threads
