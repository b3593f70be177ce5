from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings

from rss.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of inputs with known answers, which is not part of the project."""
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the reference data in ../shared")
    return SHARED


@pytest.fixture(autouse=True)
def _no_outside_server(monkeypatch, tmp_path):
    """No test may reach a server, or a local data folder, that the environment names."""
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
