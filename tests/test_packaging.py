"""The wheel, away from the checkout, and the Docker files."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.server import IMAGE, docker_answers

ROOT = Path(__file__).parents[1]
SHIPPED = {"rss": "rss", "cypher": "rss/cypher", "loaders": "rss/loaders"}


def test_the_wheel_holds_everything_under_rss_and_works_on_its_own(server, tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    for folder in SHIPPED:
        shutil.copytree(
            ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    expected = {
        f"{target}/{path.relative_to(source / folder).as_posix()}"
        for folder, target in SHIPPED.items()
        for path in (source / folder).rglob("*")
        if path.is_file()
    }
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    build = [
        sys.executable,
        "-m",
        "build",
        "--wheel",
        "--no-isolation",
        "--outdir",
        tmp_path,
        source,
    ]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected
        wheel.extractall(site)

    def python(*arguments):
        options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
        return subprocess.check_output([sys.executable, *arguments], text=True, **options)

    assert python("-c", "import rss.cypher as c; print(c.__file__)").startswith(str(site))
    find_town = (
        "from rss.places.gazetteer import Gazetteer as G; print(G('JP').find('KUMAMOTO').name)"
    )
    assert python("-c", find_town).strip() == "Kumamoto"
    python("-m", "rss", "load", ROOT / "examples" / "supply.csv")
    python("-m", "rss", "disrupt", "--where", "country=JP")
    plan = json.loads(python("-m", "rss", "optimize", "-k", "2", "--method", "greedy", "--json"))
    assert len(plan["suppliers"]) == 2


def test_compose_tests_and_local_server_pin_one_release():
    release = IMAGE.partition(":")[2].removesuffix("-community")
    assert f"image: {IMAGE}\n" in (ROOT / "docker/compose.yaml").read_text()
    assert f"org.neo4j:neo4j:{release} " in (ROOT / "rss/graph/local/jars.txt").read_text()


@pytest.fixture
def compose_config(tmp_path):
    """Lets Compose check a copy of compose.yaml, which needs no engine. Takes the .env's text."""
    for command in (["docker-compose"], ["docker", "compose"]):
        if shutil.which(command[0]):
            version = subprocess.run([*command, "version", "--short"], capture_output=True)
            if version.returncode == 0 and not version.stdout.startswith(b"1."):
                break
    else:
        pytest.skip("needs Docker Compose 2 or later")
    (tmp_path / "docker").mkdir()
    shutil.copy(ROOT / "docker/compose.yaml", tmp_path / "docker")
    command += ["-f", "docker/compose.yaml", "--profile", "cli", "config", "--format", "json"]
    environment = {name: value for name, value in os.environ.items() if "RSS_" not in name}

    def config(settings):
        (tmp_path / "docker/.env").write_text(settings)
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    return config


def test_compose_accepts_its_file_with_the_manuals_settings(compose_config, tmp_path):
    assert "Set NEO4J_PASSWORD" in compose_config("").stderr

    checked = compose_config("NEO4J_PASSWORD='a/pass word'\n")
    assert (checked.returncode, checked.stderr) == (0, "")
    services = json.loads(checked.stdout)["services"]
    server, program = services["neo4j"], services["rss"]
    assert server["environment"]["FIRST_PASSWORD"] == "a/pass word"
    assert program["environment"]["NEO4J_PASSWORD"] == "a/pass word"
    assert {port["host_ip"] for port in server["ports"]} == {"127.0.0.1"}
    assert "--no-proxy" in server["healthcheck"]["test"]
    assert Path(program["volumes"][0]["source"]) == tmp_path

    relative = json.loads(compose_config("NEO4J_PASSWORD=12345678\nRSS_FILES=../data\n").stdout)
    assert Path(relative["services"]["rss"]["volumes"][0]["source"]) == tmp_path / "data"


def test_the_image_builds_and_runs():
    if not docker_answers():
        pytest.skip("needs a Docker engine")
    build = ["docker", "build", "--quiet", "--file", ROOT / "docker/Dockerfile", ROOT]
    image = subprocess.check_output(build, text=True).strip()
    assert "optimize" in subprocess.check_output(["docker", "run", "--rm", image], text=True)
