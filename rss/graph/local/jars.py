"""Download the local server's jars into the user's cache, and check each against its pinned sum.

`jars.txt` lists them. They come through Maven where it is installed, since that honours a
company's mirror, and otherwise straight from a Maven repository, which may be a folder.
"""

import hashlib
import os
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from http import HTTPStatus
from importlib.resources import files
from pathlib import Path
from urllib.parse import urlsplit

from filelock import FileLock

from rss.errors import DatabaseError
from rss.files import cache_folder
from rss.messages import local_server as messages
from rss.progress import Progress, silent

_PARALLEL_DOWNLOADS = 6
# Each jar comes with a POM and, on average, about one parent POM.
_MAVEN_DOWNLOADS_PER_JAR = 3
_DOWNLOADING = "Downloading Neo4j (about 140 MB, once per user)"
_CONNECT_SECONDS = 15
_ANSWER_SECONDS = 180  # a company's mirror may fetch and scan a jar before it sends the first byte
_BUSY_STATUSES = (429, 502, 503, 504)
_BLOCK_BYTES = 2**16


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

    @property
    def path_in_repository(self) -> str:
        """Where a Maven repository keeps it, such as "org/example/core/1.0/core-1.0.jar"."""
        return "/".join([*self.group.split("."), self.artifact, self.version, self.filename])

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
    cache = cache_folder()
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
    _download_directly(repository or _central_repository(), missing, staging, folder, progress)


def _central_repository() -> str:
    """Return the address of Maven's central repository."""
    from jgo.maven import MavenContext

    return MavenContext().remote_repos["central"]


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
    repository: str, jars: list[Jar], staging: Path, folder: Path, progress: Progress
) -> None:
    """Download several jars at a time from `repository`, which is a web address or a folder."""

    def download_one(jar: Jar) -> None:
        """Download a jar, check it and move it into the folder."""
        staged = staging / jar.filename
        if urlsplit(repository).scheme in ("http", "https"):
            _fetch(jar, repository, staged)
        else:
            _copy(jar, repository, staged)
        if not jar.is_at(staged):
            raise DatabaseError(messages.jar_checksum_wrong(jar.filename))
        staged.replace(folder / jar.filename)

    pool = ThreadPoolExecutor(_PARALLEL_DOWNLOADS)
    try:
        for done, _ in enumerate(pool.map(download_one, jars), start=1):
            progress(_DOWNLOADING, done / len(jars))
    finally:
        pool.shutdown(cancel_futures=True)


def _fetch(jar: Jar, repository: str, target: Path) -> None:
    """Write a jar from a repository on the web to `target`. A busy repository is asked again."""
    import requests
    from requests.adapters import HTTPAdapter
    from urllib3.util import Retry

    # The pauses are 0, 20 and 40 s, unless the repository names its own.
    retries = Retry(
        total=3,
        connect=0,
        read=False,
        other=0,
        status_forcelist=_BUSY_STATUSES,
        backoff_factor=10,
        raise_on_status=False,
    )
    url = f"{repository.rstrip('/')}/{jar.path_in_repository}"
    try:
        with requests.Session() as session, target.open("wb") as file:
            for scheme in ("http://", "https://"):
                session.mount(scheme, HTTPAdapter(max_retries=retries))
            response = session.get(url, stream=True, timeout=(_CONNECT_SECONDS, _ANSWER_SECONDS))
            with response:
                if response.status_code != HTTPStatus.OK:
                    refusal = messages.jar_refused(jar.filename, response.status_code)
                    raise DatabaseError(refusal)
                file.writelines(response.iter_content(_BLOCK_BYTES))
    except requests.ReadTimeout:
        raise DatabaseError(messages.jar_comes_too_slowly(jar.filename, _ANSWER_SECONDS)) from None
    except OSError as error:  # its text is not quoted, as it may hold a mirror's password
        tls_failed = isinstance(error, requests.exceptions.SSLError)
        system_error = None if isinstance(error, requests.RequestException) else error.strerror
        failure = messages.jar_download_failed(jar.filename, tls_failed, system_error)
        raise DatabaseError(failure) from None


def _copy(jar: Jar, repository: str, target: Path) -> None:
    """Copy a jar to `target` from a repository that is a folder's path or its file:// address."""
    from urllib.request import url2pathname

    address = urlsplit(repository)
    if address.scheme == "file":
        host = "" if address.netloc in ("", "localhost") else f"//{address.netloc}"
        repository = url2pathname(host + address.path)
    source = Path(repository).expanduser() / jar.path_in_repository
    try:
        shutil.copyfile(source, target)
    except FileNotFoundError:
        raise DatabaseError(messages.jar_not_in_folder(jar.path_in_repository)) from None
    except OSError as error:
        failure = messages.jar_download_failed(jar.filename, False, error.strerror)
        raise DatabaseError(failure) from None
