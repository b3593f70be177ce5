"""The ready pictures, and the real Neo4j Browser in headless Chromium."""

from importlib.resources import files

import pytest
from neo4j.graph import Node, Path

import rss
from rss.graph import queries
from tests.chromium import page  # noqa: F401
from tests.server import docker_answers

PICTURES = [q["name"] for q in queries.ready_queries() if q["description"].startswith("Picture")]


def nodes_in(value):
    if isinstance(value, Node):
        return {value}
    if isinstance(value, Path):
        return set(value.nodes)
    return set().union(*map(nodes_in, value)) if isinstance(value, list | tuple) else set()


def test_every_picture_stays_under_the_drawing_limit(server, graph):
    network = rss.generate(tiers=3)
    graph.load(network)
    graph.disrupt(targeted=5000)
    graph.store_leads(rss.alternatives(graph.pull()))
    for k in (1, 5, 59, 200):
        graph.optimize(k, method="degree")
        for name in PICTURES if k == 200 else ["plan"]:
            about = network.manufacturers[0] if name == "exposure" else None
            rows = server(queries.standalone(name, {"network": "default", "manufacturer": about}))
            assert 2 < len(nodes_in(rows)) <= 300, name


def test_open_hands_the_link_to_the_browser(graph, run, monkeypatch):
    opened = []
    monkeypatch.setattr("webbrowser.open", opened.append)
    graph.load(rss.SupplyNetwork.from_rows([("m", "p", "s")]))
    assert run("query", "orphans", "--open").stdout.split() == opened


DROP = """style => {
  const files = new DataTransfer();
  files.items.add(new File([style], 'rss.grass'));
  return files;
}"""


def test_the_link_shows_the_plan_in_the_real_browser(server, page):  # noqa: F811
    if docker_answers():
        pytest.skip("the Docker container's HTTP port is not the one that the server advertises")
    with rss.connect(network="Plant & Co #1 's \\ $x") as graph:
        graph.load(rss.generate(0.2))
        graph.disrupt(targeted=600)
        plan = graph.optimize(4)
        page.set_default_timeout(90_000)
        page.goto(graph.browser_link("plan"))
        page.get_by_test_id("password").fill(server.credentials.password)
        page.get_by_test_id("connect").click()
        page.get_by_text("You are connected").first.wait_for()
        dropped = page.evaluate_handle(DROP, (files("rss.cypher") / "style.grass").read_text())
        page.get_by_test_id("editor-Run").dispatch_event("drop", {"dataTransfer": dropped})
        page.get_by_test_id("editor-Run").click()
        page.locator("svg g.node").first.wait_for()

    def colour(name):
        node = page.locator("svg g.node").filter(has_text=name).first
        return node.locator("circle.b-outline").get_attribute("fill")

    assert {colour(pick.name) for pick in plan.suppliers} == {"#009E73"}
