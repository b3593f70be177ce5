import json
from pathlib import Path

from rss import read
from tests.io.helpers import snapshot

SUPPLY = Path(__file__).parents[2] / "examples/supply.csv"


def test_the_stored_network_loads_back_equal(server, run, run_json, tmp_path):
    run("load", SUPPLY)
    run("disrupt", "Minato Cells")
    assert run_json("export", "-o", tmp_path / "out.xlsx")["supply_edges"] == 38
    expected = read(SUPPLY).network.with_disruption(["Minato Cells"])
    assert snapshot(read(tmp_path / "out.xlsx").network) == snapshot(expected)


def test_the_latest_plan_or_one_by_its_id(server, run, run_json, tmp_path):
    run("load", SUPPLY)
    run("disrupt", "--where", "country=JP")
    run("export", "-o", path := tmp_path / "plan.json", "--plan", status=1)
    first, latest = (run_json("optimize", "-k", k, "--method", "greedy") for k in (1, 2))
    for choice, plan in (((), latest), ((first["id"],), first)):
        run("export", "--plan", *choice, "-o", path)
        written = json.loads(path.read_text())
        assert (written["id"], written["after"]) == (plan["id"], plan["after"])


def test_an_unknown_format_is_refused_before_the_database_starts(run, tmp_path):
    assert ".csv" in run("export", "-o", tmp_path / "out.doc", status=2).stderr
    assert not (tmp_path / "rss-home").exists()
