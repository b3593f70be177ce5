"""On three companies' own graphs, every command gives the figures of the same data as files."""

import pytest

import rss
from tests.graph.own_graphs import BILL, CONTRACTS, OWN_GRAPHS, TODAY, company_data

NEAR = {"carts": "47.6,-122.3", "contracts": "24.8,121.0", "northwind": "35.7,139.7"}
QUESTIONS = [
    ("status",),
    ("status", "--cascade", "--horizon", 60),
    ("optimize", "-k", 1),
    ("optimize", "--horizon", 60, "--teams", 1, "--help-days", 5),
    ("critical",),
    ("curve",),
    ("stress", "--random", 1, "--scenarios", 20),
    ("alternatives",),
]
# What tells a stored plan from one that was only printed, and one run from another.
NOT_FIGURES = {"network", "id", "created", "current", "made_by", "database_user", "browser_link"}
NOT_FIGURES |= {"solve_seconds", "warnings"}


@pytest.fixture(autouse=True)
def _today(monkeypatch):
    monkeypatch.setenv("RSS_TODAY", TODAY)


def figures(result):
    return {key: value for key, value in result.items() if key not in NOT_FIGURES}


@pytest.mark.parametrize("own", OWN_GRAPHS, ids=lambda own: own.name)
def test_each_command_gives_the_figures_of_the_files(server, run, run_json, tmp_path, own):
    mapping = "--mapping", own.create(server, tmp_path)
    files = "--input", own.write_files(tmp_path)
    before = company_data(server)
    calm = run_json("status", "--cascade", "--horizon", 60, *mapping)
    assert (calm["orphaned_products"], calm["lost_days"], calm.get("warnings")) == (0, 0, None)

    run("disrupt", *own.down, *mapping)
    (tmp_path / "down.txt").write_text("\n".join(own.down))
    down = "--disrupted", tmp_path / "down.txt"
    for question in QUESTIONS:
        expected = run_json(*question, *files, *down)
        assert figures(run_json(*question, *mapping)) == figures(expected), question
    assert run_json("status", *mapping)["orphaned_products"] > 0
    assert not run_json("plans", "latest", *mapping)["stale"]

    def listed(*arguments):
        found = run_json("suppliers", *arguments)["suppliers"]
        return [(each["id"], each["name"], each["products"]) for each in found]

    country = {"carts": "JP", "contracts": "TW", "northwind": "JP"}[own.name]
    for selector in (("--near", NEAR[own.name], "--km", 60), ("--where", f"country={country}")):
        assert listed(*selector, *mapping) == listed(*selector, *files) != []

    run("export", "-o", tmp_path / "out.csv", *mapping)
    question = "status", "--cascade", "--horizon", 60
    exported = run_json(*question, "--input", tmp_path / "out.csv")
    assert figures(exported) == figures(run_json(*question, *mapping))
    assert company_data(server, but=["disrupted"]) == before


def test_the_losses_are_those_worked_out_by_hand(server, tmp_path):
    with rss.connect(mapping=BILL.create(server, tmp_path)) as graph:
        assert graph.disrupt(near=(47.6, -122.3), km=60)["disrupted"] == 2
        graph.restore(["F1"])
        # 900 planks last for 15 days of 10 carts, and Dunmore is back after 45.
        status = graph.status(horizon=60)
        assert (status.lost_value, status.currency) == (30 * 10 * 100, "USD")
    with rss.connect(mapping=CONTRACTS.create(server, tmp_path)) as graph:
        graph.disrupt(["Cedar Cases"])
        # It is out for 12 days, and the boxes cover 3 in the north and 4 in the south.
        assert graph.status(horizon=60).lost_value == 9 * 5000 + 8 * 2000
