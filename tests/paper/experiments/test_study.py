"""Sizes, the journal, and equal results wherever the trials run."""

import dataclasses

import pytest

from rss.errors import InputError
from rss.model.network import SupplyNetwork
from rss.model.synthetic import generate
from rss.paper.experiments.compare import METHODS
from rss.paper.experiments.study import JOURNAL, Study, StudySettings
from rss.paper.experiments.trials import CaseSizes, Trial, measure, trace
from rss.paper.methods.run import Run
from tests.dask_cluster import scheduler  # noqa: F401
from tests.networks import small

NETWORK = generate(0.05)
SETTINGS = StudySettings("a test", None, None, repeats=1, seed=0)
TRIALS = [Trial("random", 200, seed, "degree", 2, seed) for seed in range(6)]


def test_the_papers_network_gets_the_papers_sizes():
    assert CaseSizes.of(generate()) == CaseSizes(3000, tuple(range(0, 31, 3)), 10, 18)


def test_sizes_scale_with_the_network():
    assert CaseSizes.of(generate(2)) == CaseSizes(6000, tuple(range(0, 61, 6)), 20, 36)
    assert CaseSizes.of(NETWORK) == CaseSizes(150, tuple(range(11)), 3, 6)
    assert CaseSizes.of(small()) == CaseSizes(3, (0, 1, 2, 3), 1, 2)
    with pytest.raises(InputError, match="no suppliers"):
        CaseSizes.of(SupplyNetwork.from_rows([("m", "p", None)]))


def test_a_trace_is_the_search_that_solve_runs():
    trial = Trial("targeted", 400, 0, "evns0", 5, 3)
    traced = trace(generate(0.1), trial)
    assert traced["objective"] == pytest.approx(measure(generate(0.1), trial)["objective"])
    times, objectives = zip(*traced["history"], strict=True)
    assert len(times) > 2
    assert (sorted(times), sorted(set(objectives))) == (list(times), list(objectives))
    assert objectives[-1] == traced["objective"]


@pytest.mark.parametrize("work", [measure, trace])
def test_an_interrupted_search_is_no_result(work, monkeypatch):
    def interrupt(self, needed=0):
        raise KeyboardInterrupt

    monkeypatch.setattr(Run, "check_clock", interrupt)
    with pytest.raises(KeyboardInterrupt):
        work(NETWORK, Trial("targeted", 250, 0, "rlns", 1, 0))


def test_a_study_resumes_after_an_interruption_and_a_torn_line(tmp_path):
    ran = []

    def work(network, trial):
        ran.append(trial.seed)
        if len(ran) == 4:
            raise KeyboardInterrupt
        return {"double": 2 * trial.seed}

    with pytest.raises(KeyboardInterrupt):
        Study(NETWORK, SETTINGS, tmp_path).run("test", work, TRIALS)
    journal = tmp_path / JOURNAL
    journal.write_bytes(journal.read_bytes()[:-5])
    for reused in (2, 6):
        study = Study(NETWORK, SETTINGS, tmp_path)
        assert [row["double"] for row in study.run("test", work, TRIALS)] == [0, 2, 4, 6, 8, 10]
        assert study.reused == reused
    assert ran == [0, 1, 2, 3, 2, 3, 4, 5]


def test_results_of_another_question_are_not_reused(tmp_path):
    def reused(network, trials):
        study = Study(network, SETTINGS, tmp_path)
        study.run("test", measure, trials)
        return study.reused

    assert reused(NETWORK, TRIALS) == 0
    assert reused(NETWORK.with_disruption(["S001"]), TRIALS) == 6
    assert reused(generate(0.05, seed=1), TRIALS) == 0
    assert reused(NETWORK.replace(manufacturer_weight=[1, 2]), TRIALS) == 0
    assert reused(NETWORK, [dataclasses.replace(TRIALS[0], time_limit=9)]) == 0


def test_serial_joblib_and_dask_give_the_same_results(tmp_path, scheduler):  # noqa: F811
    trials = [Trial("targeted", 400, seed, name, 4, seed) for seed in (0, 1) for name in METHODS]

    def results(name, **where):
        study = Study(generate(0.1), dataclasses.replace(SETTINGS, **where), tmp_path / name)
        return [row | {"seconds": None} for row in study.run("test", measure, trials)]

    serial = results("serial")
    assert len({row["objective"] for row in serial}) > 3
    assert results("joblib", jobs=2) == serial
    assert results("dask", scheduler=scheduler) == serial
