import csv
import json

import numpy as np
import pytest
from scipy.integrate import trapezoid

from rss.model.network import SupplyNetwork
from rss.paper.experiments import tuning
from rss.paper.experiments.experiment import _time_limits as _limits
from rss.paper.experiments.trials import Trial
from rss.paper.methods import evns, genetic
from tests import naive

QUICK = ("--jobs", 1, "--time-limit", 0.01)
ROWS = [(f"m{i % 4}", f"p{i % 5}", f"s{i * i % 23}") for i in range(26)]


def read(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def supply_table(folder, rows):
    path = folder / "supply.csv"
    path.write_text("\n".join(["manufacturer,product,supplier", *map(",".join, rows)]))
    return path


@pytest.mark.slow
def test_all_on_your_own_network_agrees_with_brute_force(run, tmp_path, monkeypatch):
    monkeypatch.setattr(evns, "_MOST_GENERATIONS", 30)
    monkeypatch.setattr(evns, "_DRAWS", 200)
    monkeypatch.setattr(genetic, "_MOST_GENERATIONS", 10)
    out, table = tmp_path / "out", supply_table(tmp_path, ROWS)
    given = ("--input", table, "--repeats", 2, "--seed", 5, "--jobs", 1, "--no-time-limit")
    result = json.loads(run("experiment", "all", "-o", out, *given, "--json").stdout)
    assert {path.name for path in out.iterdir()} == {*result["files"], "journal.jsonl"}
    assert [path.read_bytes()[1:4] for path in out.glob("figure*.png")] == [b"PNG"] * 5
    assert result["reused_runs"] == 0
    settings = json.loads((out / "compare-settings.json").read_text())
    assert (settings["seeds"], settings["disrupted"]) == ([5, 6], 6)

    def optimum(scenario, seed, k):
        trial = Trial(scenario, 6, seed, "", k, seed)
        return naive.optimum(trial.damage(SupplyNetwork.from_rows(ROWS)), k)

    for name, scenario in (("table2", "random"), ("table3", "targeted")):
        areas = [trapezoid([optimum(scenario, s, k) for k in range(7)], dx=1 / 6) for s in (5, 6)]
        rows = {row["method"]: row for row in read(out / f"{name}-{scenario}.csv")}
        assert len(rows) == 8
        found = [float(rows["evns-paper"][f"objective_{key}"]) for key in ("mean", "best", "worst")]
        assert found == pytest.approx([np.mean(areas), max(areas), min(areas)])
        assert float(rows["upper bound"]["objective_mean"]) >= found[0] - 1e-12
        assert rows["upper bound"]["filling_mean"] == ""
    for row in result["tables"]["table4-ablation"]:
        if row["method"] == "evns-paper":
            assert row["fitness_mean"] == pytest.approx(2 * optimum(row["scenario"], 5, 4))


@pytest.mark.slow
def test_all_survives_a_network_of_one_row_and_gives_searches_equal_time(run, tmp_path):
    table = supply_table(tmp_path, ROWS[:1])
    result = run(
        "experiment", "all", "-o", tmp_path / "out", "--input", table, "--repeats", 1, *QUICK
    )
    assert "Table 4" in result.stdout
    limits = {row["method"]: row["time_limit"] for row in read(tmp_path / "out/compare-runs.csv")}
    assert limits["ga"] == limits["evns-paper"] == limits["evns"] == "0.01"


def test_the_default_network_is_synthetic_and_says_so(run, tmp_path):
    assert "a synthetic network" in run("experiment", "network", "-o", tmp_path).stdout
    counts = [int(row["count"]) for row in read(tmp_path / "table1-network.csv")]
    assert counts == [47, 1269, 5579, 27436, 1269]


def test_ctrl_c_says_how_to_resume_and_that_works(run, tmp_path, monkeypatch):
    real = tuning.trace

    def trace(network, trial):
        if trial.candidate_share > 0.4:
            raise KeyboardInterrupt
        return real(network, trial)

    command = ("experiment", "tuning", "-o", tmp_path, "--scale", 0.05, "--repeats", 1, *QUICK)
    with monkeypatch.context() as patch:
        patch.setattr(tuning, "trace", trace)
        assert "again to resume" in run(*command, status=1).stderr
    assert "Reused 4 runs" in run(*command).stdout
    assert len(read(tmp_path / "tuning-runs.csv")) == 10


def test_a_flag_gives_the_papers_time_limits():
    assert _limits(None, True, False) == (600, 60)
    assert _limits(None, False, True) == (None, None)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--paper-limits", "--time-limit", 1), "only one of"),
        (("--time-limit", "inf"), "number of seconds"),
        (("--scale", 2, "--input", "supply.csv"), "--scale sizes the generated network"),
        (("--disrupted", "list.txt"), "their own disruptions"),
    ],
)
def test_flags_that_contradict_are_refused(run, tmp_path, flags, message):
    assert message in run("experiment", "all", "-o", tmp_path / "out", *flags, status=2).stderr
    assert not (tmp_path / "out").exists()
