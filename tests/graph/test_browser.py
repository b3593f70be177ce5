"""The ready pictures, and the real Neo4j Browser in headless Chromium."""

import shlex
from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import pytest
from neo4j.graph import Node, Path

import rss
from rss.graph import queries
from rss.graph.ready.browser import browser_link
from tests.chromium import page  # noqa: F401
from tests.graph.own_graphs import CONTRACTS
from tests.server import docker_answers

PICTURES = [q["name"] for q in queries.ready_queries() if q["description"].startswith("Picture")]
DROPPED_FILE = """text => {
  const transfer = new DataTransfer();
  transfer.items.add(new File([text], 'rss.grass'));
  return transfer;
}"""


def nodes_in(value):
    if isinstance(value, Node):
        return {value}
    if isinstance(value, Path):
        return set(value.nodes)
    return set().union(*map(nodes_in, value)) if isinstance(value, list | tuple) else set()


def test_every_picture_stays_under_the_drawing_limit(server, graph):
    network = rss.generate(0.6, tiers=3)
    graph.load(network)
    graph.disrupt(targeted=3000)
    graph.store_leads(rss.alternatives(graph.pull()))
    for k in (1, 5, 59, 200):
        graph.optimize(k, method="degree")
        for name in PICTURES if k == 200 else ["plan", "why"]:
            about = network.manufacturers[0] if name == "exposure" else None
            asked = {"network": "default", "manufacturer": about, "supplier": None}
            rows = server(queries.source(name), **asked)
            assert 2 < len(nodes_in(rows)) <= 300, name


def test_one_command_opens_the_damage_and_later_the_plan(graph, run, monkeypatch):
    opened = []
    monkeypatch.setattr("webbrowser.open", lambda link: opened.append(link) or True)
    graph.load(rss.SupplyNetwork.from_rows([("m", "p", "s")]))
    graph.disrupt(["s"])
    assert "http" not in run("browser").output
    graph.optimize(1)
    run("browser")
    run("query", "single-sources", "--open")
    assert opened == [graph.browser_link(name) for name in ("orphans", "plan", "single_sources")]
    monkeypatch.setattr("webbrowser.open", lambda link: False)
    assert graph.browser_link() in run("browser").stdout.split()


def test_the_offered_command_names_the_same_server_and_network(server, run):
    flags = ["--network", "it's $HOME", "--uri", server.credentials.uri]
    with rss.connect(network=flags[1]) as graph:
        graph.load(rss.SupplyNetwork.from_rows([("m", "p", "s")]))
    offered = run("alternatives", "--store", *flags).stdout.partition("To see them: ")[2]
    assert shlex.split(offered) == ["rss", "browser", "leads", *flags]


@pytest.mark.parametrize("host", ["a1.databases", "a1.production-orch-0001", "own-a1.endpoints"])
def test_every_kind_of_aura_address_gets_the_hosted_browser(host):
    unconnected = SimpleNamespace(credentials=rss.Credentials(f"neo4j+s://{host}.neo4j.io"))
    assert browser_link(unconnected, "RETURN 1").startswith("https://browser.neo4j.io/?dbms=")


def test_the_link_shows_the_plan_styled_in_the_real_browser(server, page, tmp_path):  # noqa: F811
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
        page.get_by_text("node.RecoverySupplier").first.wait_for()  # Browser shows the style
        page.get_by_test_id("editor-Run").click()
        page.locator("svg g.node").first.wait_for()

    def colour(name):
        node = page.locator("svg g.node").filter(has_text=name).first
        return node.locator("circle.b-outline").get_attribute("fill")

    assert {colour(pick.name) for pick in plan.suppliers} == {"#009E73"}

    # A company's own graph gets its captions from the style sheet of its mapping.
    mapping = CONTRACTS.create(server, tmp_path)
    editor = page.locator("#monaco-main-editor")
    dropped = page.evaluate_handle(DROPPED_FILE, rss.browser_style(mapping))
    for step in ("dragenter", "dragover", "drop"):
        editor.dispatch_event(step, {"dataTransfer": dropped})
    page.get_by_text("node.Vendor").first.wait_for()
    with rss.connect(mapping=mapping, event="quake") as graph:
        graph.disrupt(["Cedar Cases"])
        graph.optimize(1, horizon=60, help_days=5, method="greedy")
        (cypher,) = parse_qs(urlsplit(graph.browser_link("why")).query)["arg"]
    editor.click()
    page.keyboard.insert_text(cypher)
    page.get_by_test_id("editor-Run").click()
    frame = page.get_by_test_id("frame").filter(has_text="'quake'")
    frame.locator("svg g.node").first.wait_for()
    captions = {text.replace(" ", "") for text in frame.locator("svg g.node").all_text_contents()}
    assert captions == {"Plan1", "CedarCases", "Contract", "box", "NORTH", "SOUTH"}
