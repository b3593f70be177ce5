"""Fetch the server's pinned jars into the user's cache, checking each one."""

import hashlib
import os
import shutil
import ssl
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

import platformdirs
from filelock import FileLock

from rss.errors import DatabaseError
from rss.progress import Progress, silent

_PARALLEL_DOWNLOADS = 6
_DOWNLOADING = "Downloading Neo4j (about 140 MB, once per user)"


@dataclass(frozen=True)
class Jar:
    sha256: str
    group: str
    artifact: str
    version: str
    classifier: str = ""

    @property
    def filename(self) -> str:
        return "-".join(filter(None, (self.artifact, self.version, self.classifier))) + ".jar"

    def is_at(self, path: Path) -> bool:
        if not path.is_file():
            return False
        with path.open("rb") as content:
            return hashlib.file_digest(content, "sha256").hexdigest() == self.sha256


def pinned() -> list[Jar]:
    lines = (files("rss.graph.local") / "jars.txt").read_text("utf-8").splitlines()
    entries = (line.split() for line in lines if not line.startswith("#"))
    return [Jar(sha256, *coordinate.split(":")) for coordinate, sha256 in entries]


def ensure(jars: list[Jar], progress: Progress = silent) -> Path:
    """The folder that holds exactly these jars. Only a jar with the right sum ever enters it."""
    cache = Path(os.environ.get("RSS_CACHE") or platformdirs.user_cache_path("rss")).absolute()
    listing = hashlib.sha256("".join(jar.sha256 for jar in jars).encode()).hexdigest()[:12]
    folder, staging = cache / f"jars-{listing}", cache / "downloading"
    folder.mkdir(parents=True, exist_ok=True)

    def missing() -> list[Jar]:
        return [jar for jar in jars if not jar.is_at(folder / jar.filename)]

    if not missing():
        return folder
    progress(_DOWNLOADING, None)
    repository = os.environ.get("RSS_MAVEN_REPOSITORY")
    with FileLock(cache / "download.lock"):
        shutil.rmtree(staging, ignore_errors=True)  # what an interrupted download left
        staging.mkdir(exist_ok=True)
        try:
            if not repository and (mvn := shutil.which("mvn")) and missing():
                _fetch_with_maven(mvn, missing(), staging, folder, progress)
            _fetch_directly(repository, missing(), staging, folder, progress)
        finally:
            shutil.rmtree(staging, ignore_errors=True)
    return folder


def _fetch_with_maven(
    mvn: str, jars: list[Jar], staging: Path, folder: Path, progress: Progress
) -> None:
    """Maven honours a company's mirror. Whatever it fails to bring is then fetched directly."""
    dependencies = "".join(
        f"<dependency><groupId>{jar.group}</groupId><artifactId>{jar.artifact}</artifactId>"
        f"<version>{jar.version}</version><classifier>{jar.classifier}</classifier><exclusions>"
        "<exclusion><groupId>*</groupId><artifactId>*</artifactId></exclusion>"
        "</exclusions></dependency>"
        for jar in jars
    )
    (staging / "pom.xml").write_text(
        "<project><modelVersion>4.0.0</modelVersion><groupId>rss</groupId><artifactId>server"
        f"</artifactId><version>1</version><dependencies>{dependencies}</dependencies></project>"
    )
    command = [mvn, "--batch-mode", "dependency:copy-dependencies", "-DoutputDirectory=lib"]
    with subprocess.Popen(
        command, cwd=staging, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    ) as maven:
        fetched = 0
        for line in maven.stdout or ():
            fetched += b"Downloaded" in line
            # Each jar comes with a POM and, on average, about one parent POM.
            progress(_DOWNLOADING, min(fetched / (3 * len(jars)), 0.99))
    for jar in jars:
        if jar.is_at(staging / "lib" / jar.filename):
            (staging / "lib" / jar.filename).replace(folder / jar.filename)


def _fetch_directly(
    repository: str | None, jars: list[Jar], staging: Path, folder: Path, progress: Progress
) -> None:
    from jgo.maven import MavenContext

    remotes = {"chosen": repository.rstrip("/")} if repository else None
    maven = MavenContext(repo_cache=staging / "jgo", local_repos=[], remote_repos=remotes)

    def fetch(jar: Jar) -> None:
        release = maven.project(jar.group, jar.artifact).at_version(jar.version)
        try:
            path = release.artifact(classifier=jar.classifier).resolve()
        except (OSError, RuntimeError) as error:
            raise DatabaseError(
                f"Cannot download {jar.filename} for the local Neo4j server: {_cause(error)} and "
                "run the command again; or name a mirror in RSS_MAVEN_REPOSITORY, or your own "
                "server in NEO4J_URI."
            ) from None
        if not jar.is_at(path):
            raise DatabaseError(
                f"The download of {jar.filename} has the wrong checksum and was thrown away. "
                "Run the command again; if it recurs, a proxy or mirror is changing the file."
            )
        path.replace(folder / jar.filename)

    pool = ThreadPoolExecutor(_PARALLEL_DOWNLOADS)
    try:
        for done, _ in enumerate(pool.map(fetch, jars), start=1):
            progress(_DOWNLOADING, done / len(jars))
    finally:
        pool.shutdown(cancel_futures=True)


def _cause(error: BaseException) -> str:
    """And its fix. Never the error's own text, which may hold a mirror's password."""
    inner: BaseException | None = error
    while inner and not isinstance(inner, ssl.SSLError):
        inner = inner.__context__
    if inner:
        return "TLS failed. Behind a proxy, name its certificate file in REQUESTS_CA_BUNDLE"
    if isinstance(error, OSError) and error.strerror:
        return f"{error.strerror}. Mend that"
    return "no repository delivered it. Check the network"
