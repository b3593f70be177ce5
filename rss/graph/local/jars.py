"""Download the local server's jars into the user's cache, and check each against its pinned sum.

`jars.txt` lists them. They come through Maven where it is installed, since that honours a
company's mirror, and otherwise straight from a Maven repository.
"""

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
from rss.messages import local_server as messages
from rss.progress import Progress, silent

_PARALLEL_DOWNLOADS = 6
# Each jar comes with a POM and, on average, about one parent POM.
_MAVEN_DOWNLOADS_PER_JAR = 3
_DOWNLOADING = "Downloading Neo4j (about 140 MB, once per user)"


@dataclass(frozen=True)
class Jar:
    """A jar's checksum and its Maven coordinates."""

    sha256: str
    group: str
    artifact: str
    version: str
    classifier: str = ""

    @property
    def filename(self) -> str:
        """The name that Maven gives it, such as "neo4j-kernel-5.26.30.jar"."""
        if self.classifier:
            return f"{self.artifact}-{self.version}-{self.classifier}.jar"
        return f"{self.artifact}-{self.version}.jar"

    def is_at(self, path: Path) -> bool:
        """Tell whether a file exists and has this jar's checksum."""
        if not path.is_file():
            return False
        with path.open("rb") as content:
            return hashlib.file_digest(content, "sha256").hexdigest() == self.sha256


def pinned() -> list[Jar]:
    """Return the jars of jars.txt, whose lines read "group:artifact:version[:classifier] sum"."""
    listing = files("rss.graph.local").joinpath("jars.txt").read_text("utf-8")
    jars = []
    for line in listing.splitlines():
        if not line.startswith("#"):
            coordinates, sha256 = line.split()
            jars.append(Jar(sha256, *coordinates.split(":")))
    return jars


def ensure(jars: list[Jar], progress: Progress = silent) -> Path:
    """Return a folder that holds exactly these jars, and download those that it lacks.

    A download goes to a staging folder first. Only a jar with the right checksum moves on.
    """
    cache = Path(os.environ.get("RSS_CACHE") or platformdirs.user_cache_path("rss")).absolute()
    folder = cache / _folder_name(jars)
    folder.mkdir(parents=True, exist_ok=True)
    if not _missing(jars, folder):
        return folder

    progress(_DOWNLOADING, None)
    staging = cache / "downloading"
    with FileLock(cache / "download.lock"):
        shutil.rmtree(staging, ignore_errors=True)  # what an interrupted download left
        staging.mkdir(exist_ok=True)
        try:
            _download(jars, staging, folder, progress)
        finally:
            shutil.rmtree(staging, ignore_errors=True)
    return folder


def _folder_name(jars: list[Jar]) -> str:
    """Name a folder after all the checksums, so that two releases never share one."""
    all_sums = "".join(jar.sha256 for jar in jars)
    digest = hashlib.sha256(all_sums.encode()).hexdigest()
    return f"jars-{digest[:12]}"


def _missing(jars: list[Jar], folder: Path) -> list[Jar]:
    """Return the jars that are not in the folder, or are damaged there."""
    return [jar for jar in jars if not jar.is_at(folder / jar.filename)]


def _download(jars: list[Jar], staging: Path, folder: Path, progress: Progress) -> None:
    """Bring the missing jars: with Maven if it may be used, and what that leaves directly."""
    repository = os.environ.get("RSS_MAVEN_REPOSITORY")
    maven = shutil.which("mvn")
    missing = _missing(jars, folder)  # another process may have brought them while this one waited
    if missing and maven and not repository:
        _download_with_maven(maven, missing, staging, folder, progress)
        missing = _missing(missing, folder)
    _download_directly(repository, missing, staging, folder, progress)


def _download_with_maven(
    maven: str, jars: list[Jar], staging: Path, folder: Path, progress: Progress
) -> None:
    """Run the program `maven`, and keep the good jars that it brings. Its failure is no error."""
    (staging / "pom.xml").write_text(_project_needing(jars))
    command = [maven, "--batch-mode", "dependency:copy-dependencies", "-DoutputDirectory=lib"]
    expected = _MAVEN_DOWNLOADS_PER_JAR * len(jars)
    downloaded = 0
    with subprocess.Popen(
        command, cwd=staging, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    ) as process:
        for line in process.stdout or ():
            if b"Downloaded" in line:
                downloaded += 1
            progress(_DOWNLOADING, min(downloaded / expected, 0.99))

    for jar in jars:
        staged = staging / "lib" / jar.filename
        if jar.is_at(staged):
            staged.replace(folder / jar.filename)


def _project_needing(jars: list[Jar]) -> str:
    """Write a Maven project that depends on these jars, and on none that they depend on."""
    dependencies = "".join(
        f"<dependency><groupId>{jar.group}</groupId><artifactId>{jar.artifact}</artifactId>"
        f"<version>{jar.version}</version><classifier>{jar.classifier}</classifier><exclusions>"
        "<exclusion><groupId>*</groupId><artifactId>*</artifactId></exclusion>"
        "</exclusions></dependency>"
        for jar in jars
    )
    return (
        "<project><modelVersion>4.0.0</modelVersion><groupId>rss</groupId><artifactId>server"
        f"</artifactId><version>1</version><dependencies>{dependencies}</dependencies></project>"
    )


def _download_directly(
    repository: str | None, jars: list[Jar], staging: Path, folder: Path, progress: Progress
) -> None:
    """Download several jars at a time from `repository`, or from Maven's central one if None."""
    from jgo.maven import MavenContext

    remotes = {"chosen": repository.rstrip("/")} if repository else None
    context = MavenContext(repo_cache=staging / "jgo", local_repos=[], remote_repos=remotes)

    def download_one(jar: Jar) -> None:
        """Download a jar, check it and move it into the folder."""
        release = context.project(jar.group, jar.artifact).at_version(jar.version)
        try:
            staged = release.artifact(classifier=jar.classifier).resolve()
        except (OSError, RuntimeError) as error:
            raise _download_error(jar, error) from None
        if not jar.is_at(staged):
            raise DatabaseError(messages.jar_checksum_wrong(jar.filename))
        staged.replace(folder / jar.filename)

    pool = ThreadPoolExecutor(_PARALLEL_DOWNLOADS)
    try:
        for done, _ in enumerate(pool.map(download_one, jars), start=1):
            progress(_DOWNLOADING, done / len(jars))
    finally:
        pool.shutdown(cancel_futures=True)


def _download_error(jar: Jar, error: Exception) -> DatabaseError:
    """Explain a failed download without the error's text, which may hold a mirror's password."""
    system_error = error.strerror if isinstance(error, OSError) else None
    tls_failed = _comes_from_tls(error)
    return DatabaseError(messages.jar_download_failed(jar.filename, tls_failed, system_error))


def _comes_from_tls(error: BaseException) -> bool:
    """Tell whether an error is a failure of TLS, or was raised while one was handled."""
    if isinstance(error, ssl.SSLError):
        return True
    return error.__context__ is not None and _comes_from_tls(error.__context__)
