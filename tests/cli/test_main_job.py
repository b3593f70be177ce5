"""Load, disrupt, status and optimize as a user runs them, on a real server."""

import pytest

from rss.model.network import SupplyNetwork
from tests.cli.screen import figures, line_with
from tests.networks import SMALL_ROWS, small, write_table


def test_real_deliveries_give_the_known_answers(server, shared, run_json):
    folder = shared / "data" / "usaid-scms"
    columns = ("--manufacturer", "Country", "--product", "Item Description")
    table = folder / "SCMS_Delivery_History_Dataset.csv"
    loaded = run_json("load", table, *columns, "--supplier", "Manufacturing Site")
    assert list(loaded["stored"].values()) == [43, 1012, 88, 1674]
    run_json("disrupt", "--file", folder / "disrupted.txt")
    status = run_json("status")
    assert (status["orphaned_products"], status["unfilled_manufacturers"]) == (796, 40)
    assert status["objective"] == pytest.approx(0.141603, abs=1e-6)
    for k, optimum in ((3, 0.416605), (5, 0.498690), (10, 0.695273)):
        plan = run_json("optimize", "-k", k)
        assert plan["after"]["objective"] == pytest.approx(optimum, abs=1e-6)
        marked = server("MATCH (s:RecoverySupplier) RETURN s.id ORDER BY s.recovery_rank")
        assert marked == [(pick["id"],) for pick in plan["suppliers"]]


def test_disrupt_adds_clears_and_restores(graph, server, run_json):
    graph.load(small(()))
    server("MATCH (s:Supplier) SET s.country = CASE WHEN s.id < 's3' THEN 'JP' ELSE s.id END")

    def down_after(*command):
        result = run_json(*command)
        flagged = server.value("MATCH (s:Supplier) WHERE s.disrupted RETURN collect(s.id)")
        labelled = server.value("MATCH (s:DisruptedSupplier) RETURN collect(s.id)")
        assert result["disrupted"] == len(flagged)
        assert set(labelled) == set(flagged)
        return set(flagged)

    assert down_after("disrupt", " S4 ") == {"s4"}
    assert down_after("disrupt", "--where", "Country=jp") == {"s1", "s2", "s4"}
    assert down_after("restore", "s1", "s5") == {"s2", "s4"}
    assert down_after("disrupt", "--clear", "--targeted", 2) == {"s2", "s3"}
    either = ("--where", "country=JP", "--where", "country=s5")
    assert down_after("disrupt", "--clear", *either) == {"s1", "s2", "s5"}
    assert down_after("disrupt", "--clear", *either, "--where", "id=s5") == {"s5"}
    drawn = down_after("disrupt", "--clear", "--random", 3, "--seed", 4)
    assert len(down_after("disrupt", "--random", 2)) == 5
    assert down_after("disrupt", "--clear", "--random", 3, "--seed", 4) == drawn
    assert down_after("disrupt", "--clear") == set()


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (("Zed", "Acme Limted"), 1, "did you mean 'Acme Limited'"),
        (("--clear", "--where", "country=JP"), 1, "attribute 'country'"),
        (("--where", "country"), 2, "KEY=VALUE"),
        (("--random", 3), 2, "from 0 to 1"),
        (("--file", "absent.txt"), 1, "absent.txt"),
        ((), 2, "Say who"),
    ],
)
def test_a_wrong_disruption_changes_nothing(graph, server, run, arguments, status, message):
    rows = [("m", "p", "Acme Limited"), ("m", "p", "Zed")]
    graph.load(SupplyNetwork.from_rows(rows).with_disruption(["Acme Limited"]))
    before = server.everything()
    (line,) = run("disrupt", *arguments, status=status).stderr.splitlines()
    assert message in line
    assert server.everything() == before


@pytest.mark.parametrize(
    ("disrupted", "k", "picks"),
    [((), 2, 0), (("s1",), 2, 0), (("s2",), 0, 0), (("s1", "s2"), 9, 1)],
)
def test_edge_cases_get_a_plain_answer(graph, run, run_json, disrupted, k, picks):
    graph.load(small(disrupted))
    plan = run_json("optimize", "-k", k)
    assert len(plan["suppliers"]) == picks
    assert plan["notes"][0] in run("optimize", "-k", k).stdout
    assert len(graph.query("plan")) == 1


def test_status_from_a_file_equals_status_from_the_graph(graph, run_json, tmp_path):
    graph.load(small())
    (tmp_path / "down.txt").write_text("s1\ns2\ns6\n")
    table = write_table(tmp_path / "default.csv", SMALL_ROWS)
    offline = run_json("status", "--input", table, "--disrupted", tmp_path / "down.txt")
    assert run_json("status") == offline | {"objective": pytest.approx(offline["objective"])}


def test_status_follows_a_cascade_only_when_asked(graph, run, run_json):
    rows = [("Car", "seat", "Seats"), ("Seats", "foam", "Foam"), ("Foam", "oil", "Well")]
    graph.load(
        SupplyNetwork.from_rows([*rows, ("Bus", "tyre", "Rubber")]).with_disruption(["Well"])
    )
    plain = run("status")
    assert "--cascade" in plain.stderr
    assert run_json("status")["unfilled_manufacturers"] == 1
    status = run_json("status", "--cascade")
    assert (status["knock_on_suppliers"], status["knock_on_manufacturers"]) == (
        ["Foam", "Seats"],
        2,
    )
    chain = run("status", "--cascade").stdout.rpartition("Car")[2]
    steps = ("seat", "Seats", "foam", "Foam", "oil", "Well")
    assert tuple(sorted(steps, key=chain.index)) == steps
    assert "--cascade" in run("optimize", "-k", 1).stderr
    assert run_json("optimize", "-k", 1, "--cascade")["after"]["objective"] == 1


def test_names_stay_text_on_the_way_through(server, run, run_json, tmp_path):
    name = "[bold]O'Neil\" `$x` {y} <b>\x1b[2J中"
    header = ("manufacturer", "product", "supplier", "supplier_a`b $c")
    run("load", write_table(tmp_path / "t.csv", [(name + "m", name, name, name)], header))
    (stored,) = server("MATCH (s:Supplier) RETURN s.id, s['a`b $c']")
    run("disrupt", "--where", f"a`b $c={stored[1]}")
    assert run_json("optimize", "-k", 1)["suppliers"][0]["id"] == stored[0]
    for command in (["status"], ["plans", "1", "--explain"], ["query", "plan"]):
        shown = run(*command).stdout
        assert "[bold]O'Neil\" `$x` {y} <b>" in shown
        assert "\x1b" not in shown


def test_demo_runs_twice_but_not_over_other_data(server, run, run_json, tmp_path):
    plan = run_json("demo")
    assert len(plan["suppliers"]) == server.value("MATCH (s:RecoverySupplier) RETURN count(s)") == 6
    first, fourth = plan["first_day"], plan["fourth_day"]
    assert (first["today"], fourth["today"], plan["horizon"]) == ("2027-02-26", "2027-03-01", 60)
    assert first["range"]["best"] == 0 < fourth["range"]["best"]
    assert 0.1 < plan["after"]["lost_value"] / fourth["lost_value"] < 0.4
    assert all(pick["saved_value"] for pick in plan["suppliers"])
    again = run("demo").stdout
    assert all(pick["name"] in again for pick in plan["suppliers"])
    assert "/browser/?" in plan["browser_link"]
    assert round(plan["before"]["lost_value"]) in figures(line_with("with no help", again))
    assert round(plan["after"]["lost_value"]) in figures(line_with("with the plan", again))
    assert "rss ui --network demo" in again
    assert [entry["id"] for entry in run_json("plans", "--network", "demo")["plans"]] == ["1"]
    run("load", write_table(tmp_path / "t.csv", SMALL_ROWS), "--network", "mine")
    assert "holds other data" in run("demo", "--network", "mine", status=2).stderr
