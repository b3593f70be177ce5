from rss import explain, solve
from tests.analysis.cases import BIKE_ROWS, as_input
from tests.cli.screen import figures, line_with, table_with
from tests.networks import SMALL_ROWS, small

CHAIN = "Bike <- frame from Frames <- tube from Tubes <- steel from Mill"


def test_json_always_holds_the_reasons(run_json, tmp_path):
    result = run_json("optimize", "-k", 1, *as_input(tmp_path, SMALL_ROWS, ["s1", "s2", "s6"]))
    (pick,) = result["suppliers"]
    assert (pick["id"], pick["rank"], pick["restored_products"]) == ("s2", 1, 2)
    assert pick["restores"] == [
        {"id": "m1", "name": "m1", "products": ["p1", "p2"], "knock_on": []}
    ]
    assert pick["fills"] == [{"id": "m1", "name": "m1", "with_picks": [], "knock_on": False}]
    assert pick["substitute"]["id"] == "s6"
    assert [entry["id"] for entry in result["still_orphaned"]] == ["m3"]
    assert result["nearest"][0]["suppliers"] == [{"id": "s6", "name": "s6"}]


def test_the_terminal_keeps_them_behind_explain(run, tmp_path):
    flags = ["-k", 2, *as_input(tmp_path, SMALL_ROWS, ["s3", "s4"])]
    assert "Lost without it" not in run("optimize", *flags).stdout
    explained = run("optimize", *flags, "--explain").stdout
    assert "s3" in line_with("Fills m2", explained)
    lost = [figures(line) for line in explained.splitlines() if "Lost without it" in line]
    assert [2, 1] in [counts[:2] for counts in lost]  # products, manufacturers


def test_a_long_plan_with_long_names_stays_on_one_screen(run, tmp_path):
    name = "Internationale Gesellschaft für Präzisionswerkzeuge und Maschinenbau mbH & Co. KG"
    rows = [(f"{name} {n}", "part", f"Vendor {name} {n % 50}") for n in range(200)]
    flags = as_input(tmp_path, rows, {row[2] for row in rows})
    shown = run("optimize", "-k", 40, *flags).stdout
    assert len(shown.splitlines()) <= 40
    assert table_with("Fills", shown)[0]["Fills"] == "4"  # too long to name, so they are counted


def test_chains_are_shown_with_a_cascade(run, tmp_path):
    flags = ["--cascade", "--explain", *as_input(tmp_path, BIKE_ROWS, ["Mill"])]
    mended = run("optimize", "-k", 1, *flags).stdout
    assert CHAIN in mended
    assert "knock-on" in line_with("Fills Bike", mended)
    left = run("optimize", "-k", 0, *flags).stdout
    assert CHAIN in left
    assert figures(line_with("Still orphaned", left))[:2] == [3, 2]  # all, and as a knock-on


def test_a_stored_plan_keeps_its_reasons_when_it_is_stale(graph, run, run_json):
    graph.load(small())
    made = run_json("optimize", "-k", 1)
    shown = run_json("plans", "latest", "--explain")
    expected = explain(small(), solve(small(), 1)).to_dict()
    for result in (made, shown):
        assert result["suppliers"][0].items() >= expected["suppliers"][0].items()
        assert result["nearest"] == expected["nearest"]
    graph.disrupt(["s4"])
    stale = run("plans", "latest", "--explain")
    assert "Newly disrupted: s4" in stale.stderr
    assert "Restores" in stale.stdout
