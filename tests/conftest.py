import gc
import json
import signal
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings

import rss
from rss.cli import main
from tests.server import Cypher, any_server

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# As in the `rss` command: most objects come from imports, and searching them for cycles is wasted.
gc.set_threshold(100_000)

# A shell starts a background job with Ctrl-C ignored, and some tests press it.
signal.signal(signal.SIGINT, signal.default_int_handler)

# These start Neo4j, Chromium, a SQL server, the page's server or a Dask cluster.
SLOW_FIXTURES = {
    *("_shared_server", "_home", "shared_context", "context"),
    *("postgres", "mariadb", "process", "scheduler"),
}
FILE_THAT_CLEARS_QUERY_PLANS = "tests/graph/test_query_plans.py"
# These run long but send few kinds of query. They even out the workers' loads.
FILES_FOR_ANY_SERVER = {
    f"tests/web/test_{name}.py"
    for name in ("journey", "truth", "loading", "event", "map", "firefox")
}
SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of inputs with known answers, which is not part of the project."""
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the reference data in ../shared")
    return SHARED


@pytest.fixture(autouse=True)
def _no_outside_server(monkeypatch, tmp_path):
    """No test may depend on the machine's date, or on a server or folder that it names."""
    monkeypatch.setenv("RSS_TODAY", "2027-03-01")
    for name in ("URI", "USERNAME", "USER", "PASSWORD", "DATABASE"):
        monkeypatch.delenv(f"NEO4J_{name}", raising=False)
    monkeypatch.setenv("RSS_HOME", str(tmp_path / "rss-home"))


@pytest.fixture
def run():
    """Run `rss ARGS` in this process and check its exit status; a traceback fails the test."""

    def invoke(*args, status=0):
        result = CliRunner().invoke(main, [str(arg) for arg in args], catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return invoke


@pytest.fixture(scope="session")
def _shared_server(tmp_path_factory, pytestconfig):
    jars = pytestconfig.getoption("--neo4j-jars")
    with any_server(tmp_path_factory.mktemp("neo4j"), jars) as credentials:
        cypher = Cypher(credentials)
        with cypher.driver:
            yield cypher


@pytest.fixture
def server(_shared_server, _no_outside_server, monkeypatch):
    """An empty Neo4j of our own, which the NEO4J_ variables name. Call it to run Cypher."""
    _shared_server("MATCH (n) DETACH DELETE n")
    _shared_server.point_environment_here(monkeypatch)
    return _shared_server


@pytest.fixture
def drop_constraints(server):
    """Call it to drop the server's constraints. Such tests follow the server's other tests.

    After any change of its schema Neo4j plans every query anew, which would slow later tests.
    """

    def drop():
        for (name,) in server("SHOW CONSTRAINTS YIELD name"):
            server(f"DROP CONSTRAINT {name}")

    return drop


@pytest.fixture
def always_in_part(monkeypatch):
    """Let even a small network be read only in part, as a large one is."""
    monkeypatch.setattr("rss.graph.pull.answer_part._LEAST_EDGES", 0)
    monkeypatch.setattr("rss.graph.pull.answer_part._LEAST_EDGES_PER_PRODUCT", 0)


@pytest.fixture
def graph(server):
    with rss.connect() as opened:
        yield opened


@pytest.fixture
def run_json(run):
    return lambda *args: json.loads(run(*args, "--json").stdout)


def pytest_addoption(parser):
    parser.addoption(
        "--neo4j-jars",
        type=Path,
        help="Run on a newer Neo4j, from a folder of its jars. Leave out tests/graph/local.",
    )
    parser.addoption(
        "--only-docker-may-skip",
        action="store_true",
        help="Fail a test that skips for lack of a program or of the reference data.",
    )


def group_of(item):
    """Name the group of tests that one worker runs together with this one. Usually it is the file.

    A server needs minutes to plan all our queries, so most of its tests form one group.
    """
    file = item.nodeid.partition("::")[0]
    if "drop_constraints" in item.fixturenames or file == FILE_THAT_CLEARS_QUERY_PLANS:
        return "replanning"
    if "_shared_server" in item.fixturenames and file not in FILES_FOR_ANY_SERVER:
        return "neo4j"
    return file


def pytest_itemcollected(item):
    item.add_marker(pytest.mark.xdist_group(group_of(item)))
    if SLOW_FIXTURES.intersection(item.fixturenames):
        item.add_marker("slow")


def pytest_collection_modifyitems(items):
    """Run the long groups first, so that no worker is left alone with one at the end.

    Tests that make a server forget its query plans come after all others that need a server.
    """
    slow_groups = {group_of(item) for item in items if item.get_closest_marker("slow")}

    def turn(item):
        group = group_of(item)
        if group == "neo4j":
            return 0
        if group == "replanning":
            return 2
        return 1 if group in slow_groups else 3

    items.sort(key=turn)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    strict = item.config.getoption("--only-docker-may-skip")
    if strict and report.skipped and "Docker" not in str(report.longrepr):
        report.outcome, report.longrepr = "failed", f"may not skip here: {report.longrepr}"
    return report
