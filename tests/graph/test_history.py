import csv
from pathlib import Path

import pytest

import rss
from rss.graph.history import past_networks
from tests.networks import small, write_table

DAMAGE = ("disrupted", "orphaned_products", "unfilled_manufacturers", "objective")


def test_the_log_has_each_change_with_the_damage_after_it(graph, server, run, run_json):
    expected = []
    for change in (
        lambda: graph.load(small()),
        lambda: graph.disrupt(["s3", "s4"]),
        lambda: graph.restore(["s1"]),
        lambda: graph.load(rss.SupplyNetwork.from_rows([("m9", "p1", "s2")])),
        lambda: graph.load(rss.Reading(small().replace(product_weight=[2] + [1] * 6), True)),
        lambda: graph.merge("s2", ["s5"]),
    ):
        change()
        expected.append([getattr(graph.status(), key) for key in DAMAGE])
    plan = graph.optimize(1)
    graph.disrupt(["s1", "s4"], dry_run=True)
    graph.restore([pick.id for pick in plan.suppliers])
    expected += [[getattr(graph.status(), key) for key in DAMAGE]] * 2
    events = run_json("log")["events"]
    kinds = ["load", "disrupt", "restore", "load", "load", "merge", "plan", "restore"]
    assert [event["kind"] for event in events] == kinds
    for event, figures in zip(events, expected, strict=True):
        assert [event[key] for key in DAMAGE] == pytest.approx(figures)
    assert "Disrupted 2 suppliers: s3; s4" in run("log").stdout
    assert graph.log().to_frame()["kind"].to_list() == kinds
    graph.delete()
    assert server.everything() == ([], [])


def test_plans_of_format_1_are_in_the_log_and_say_what_they_can(server, run, run_json, tmp_path):
    server(Path(__file__).with_name("format_1.cypher").read_text())
    assert [event["plan"] for event in run_json("log")["events"]] == ["1", "2", "3"]
    shown = run("plans", 1, "--explain")
    assert "No longer in the network: Old (a pick)" in shown.stderr
    assert "reasons cannot be given" in shown.stderr
    assert "stale" in run("report", "--plan", 1, "-o", tmp_path / "a.html", status=1).stderr
    run("export", "--plan", 1, "-o", tmp_path / "a.csv")
    assert rss.read_names(tmp_path / "a.csv") == ["Foam", "Old"]


@pytest.mark.parametrize(
    ("options", "small_up_to"), [({}, 99), ({}, 0), ({"horizon": 30, "cascade": True}, 0)]
)
def test_a_stale_plan_keeps_its_reasons_and_report(
    graph, run, run_json, tmp_path, monkeypatch, options, small_up_to
):
    def headline():
        run("report", "-o", page := tmp_path / "plan.html")
        text = page.read_text("utf-8")
        return text[text.index("<h1>") : text.index("Proven optimal")].removesuffix("<b>"), text

    monkeypatch.setattr(past_networks, "_KEPT_WHOLE_UP_TO", small_up_to)
    graph.load(small())
    plan = graph.optimize(2, **options)
    then, (first, _) = run_json("plans", 1, "--explain"), headline()
    graph.restore(["s6"])
    graph.disrupt(["s4"])
    graph.load(small([]).replace(recovery_cost=[1, 4, 1, 1, 1, 1]))
    now, (second, text) = run_json("plans", 1, "--explain"), headline()
    assert now == then | {"stale": True, "changes": now["changes"]}
    assert now["changes"][:2] == ["Newly disrupted: s4.", "Operating again: s6 (a pick)."]
    assert "Changed recovery_cost: s2 from 1 to 4." in now["changes"]
    assert second == first and "Newly disrupted: s4." in text and "when it was made" in text
    assert graph.explain(graph.plan()).suppliers[0].id == plan.suppliers[0].id
    run("export", "--plan", "-o", path := tmp_path / "plan.csv")
    assert all(row["restores"] for row in csv.DictReader(path.read_text().splitlines()))


def test_a_schedule_names_changed_stock_and_shares(graph):
    graph.load(small())
    graph.optimize(horizon=30)
    graph.load(small().replace(stock_days=[3] + [0] * 6, capacity_share=[0.5] + [1] * 7))
    assert graph.plan().changes[-3:-1] == (
        "Changed stock_days: p1 for m1 from 0 to 3.",
        "Changed capacity_share: p1 for m1 (s1) from 1 to 0.5.",
    )


@pytest.mark.parametrize("question", [{"k": 2}, {"horizon": 30, "teams": 1, "help_days": 5}])
def test_a_stale_plan_says_what_its_picks_would_do_today(graph, question):
    graph.load(small())
    plan = graph.optimize(**question)
    graph.disrupt(["s4"])
    effect = graph.plan().changes[-1]
    assert effect.code == "effect_of_the_picks_today"
    picks = [pick.id for pick in plan.suppliers]
    others = {"s1", "s2", "s4", "s6"} - set(picks)
    today = rss.solve(graph.pull(), **question, include=picks, exclude=others)
    assert effect.facts["before"] == pytest.approx(today.before.objective)
    assert plan.before.objective > effect.facts["before"]
    assert effect.facts["before"] < effect.facts["after"] <= today.after.objective + 1e-9
    graph.restore(["s4"])
    graph.load(small().replace(recovery_cost=[2] * 6))  # changes no figure
    facts = graph.plan().changes[-1].facts
    assert facts["after"] == pytest.approx(facts["was_after"]) == plan.after.objective


def test_what_is_kept_for_plans_is_shared_and_bounded(graph, server, monkeypatch):
    sizes = "MATCH (b:RssPlanBasis) RETURN collect(size(b.data))"
    graph.load(small())
    graph.optimize(1)
    graph.optimize(2)
    (size,) = server.value(sizes)
    monkeypatch.setattr(past_networks, "MOST_BYTES_IN_ALL", int(2.5 * size))
    for supplier in ("s3", "s4"):
        graph.disrupt([supplier])
        graph.optimize(1)
    assert len(server.value(sizes)) == 2
    assert graph.explain(graph.plan(3)).suppliers
    with pytest.raises(rss.RssError, match="is not kept"):
        graph.explain(graph.plan(1))


def test_keep_plans_around_the_picks_that_are_still_down(graph, run, run_json):
    graph.load(small())
    assert "no stored plan" in run("optimize", "--keep", status=1).stderr
    graph.optimize(2, include=["s1", "s6"])
    assert "a K of 2" in run("optimize", "--keep", "-k", 1, status=2).stderr
    graph.restore(["s6"])
    plan = run_json("optimize", "--keep")
    assert (plan["k"], plan["include"]) == (2, ["s1"])
    assert plan["notes"][0].startswith("Kept 1 of the 2 picks of plan 1")


def test_a_newer_export_needs_no_flags(graph, run, run_json, tmp_path):
    header = ("Who", "What", "From", "Backup")
    day1 = write_table(tmp_path / "1.csv", [("Car", "seat", "A; B", "C")], header)
    day2 = write_table(tmp_path / "2.csv", [("Car", "belt", "A; D", "E")], header)
    loader = tmp_path / "mine.toml"
    loader.write_text('split = ";"\n[columns]\nmanufacturer = "Who"\nproduct = "What"\n')
    run("load", day1, "--loader", loader, "--supplier", "From")
    loader.unlink()
    assert run_json("load", day2, "--dry-run")["suppliers"] == 2
    assert "--supplier From" in run("load", day2).stderr
    assert graph.pull().suppliers == ("A", "B", "D")
    plain = write_table(tmp_path / "3.csv", [("Car", "horn", "F; G")])
    assert "remembered" not in run("load", plain).stderr
    run("load", day2, "--supplier", "Backup")
    assert graph.pull().suppliers == ("A", "B", "D", "E", "F; G")
    run("load", day2, "--network", "other", status=1)
    run("load", plain, "--forget")
    run("load", day2, status=1)
