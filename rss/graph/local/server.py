"""Start, find and stop the local server whose data lives under RSS_HOME."""

import json
import os
import re
import secrets
import subprocess
import time
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import platformdirs
import psutil
from filelock import FileLock

from rss.arguments import either
from rss.errors import DatabaseError
from rss.files import write_text
from rss.graph.credentials import Credentials
from rss.graph.local import config, jars, processes
from rss.graph.local.java import Java, find_java
from rss.progress import Progress, silent

_MAIN_CLASS = "org.neo4j.server.CommunityEntryPoint"
_JAVA_OPTIONS = [
    *(
        f"--add-opens=java.base/{name}=ALL-UNNAMED"
        for name in ("java.nio", "java.io", "sun.nio.ch")
    ),
    "-Dfile.encoding=UTF-8",
]
_START_SECONDS = 300
_PORT_TRIES = 3
_SAYS_NOTHING = re.compile("Error: (Could not create the Java|A fatal exc)|Error occurred during")


class LocalServer:
    """The Neo4j server that `rss.connect` starts when it is given no address.

    Args:
        home: The folder of its data. By default RSS_HOME, else your user data folder.
    """

    def __init__(self, home: str | Path | None = None) -> None:
        chosen = home or os.environ.get("RSS_HOME") or platformdirs.user_data_path("rss")
        self.home = Path(chosen).expanduser().resolve()
        self.log = self.home / "server.log"
        self._neo4j = self.home / "neo4j"
        self._password = self.home / "password"
        self._state_file = self.home / "server.json"

    def start(self, progress: Progress = silent) -> Credentials:
        """Start the server unless it runs, and give its `uri`, `user` and `password`.

        Args:
            progress: Called with a message and the share done, or None, while it starts.
        """
        self.home.mkdir(mode=0o700, parents=True, exist_ok=True)
        with FileLock(self.home / "server.lock"):
            for tries_left in reversed(range(_PORT_TRIES)):
                if self._wait_until_ready(self.process() or self._launch(progress), progress):
                    break
                log = self.log.read_text("utf-8", errors="replace")
                # Another program can take a free port in the seconds before Neo4j binds it.
                if not (tries_left and "already in use" in log):
                    raise DatabaseError(
                        f"The local Neo4j server did not start: {_cause(log)} See {self.log}."
                    )
        if not self._password.exists():
            raise DatabaseError(f"{self._password} is gone. {_stopping()} and a start renew it.")
        return Credentials(self._uri(), "neo4j", self._password.read_text().strip())

    def stop(self) -> bool:
        """Stop the server; false if it was not running."""
        if not self.home.is_dir():
            return False
        with FileLock(self.home / "server.lock"):
            if not (process := self.process()):
                return False
            processes.end(process)
        return True

    def status(self) -> dict[str, Any]:
        """Whether it is `running`, its `pid`, `uri` and `browser` address, its `home` and `java`.

        `java` has the `path`, `version` and `source` of the Java that it runs on, or that a start
        would take. It is None if there is no Java that Neo4j supports.
        """
        process, java = self.process(), None
        with suppress(DatabaseError, psutil.Error, IndexError):  # it may have just ended
            java = asdict(Java.of_command(process.cmdline()) if process else find_java())
        return {
            "running": process is not None,
            "pid": process and process.pid,
            "uri": process and self._uri(),
            "browser": process and f"http://{config.LOOPBACK}:{self._ports()[1]}/browser/",
            "home": str(self.home),
            "java": java,
        }

    def process(self) -> psutil.Process | None:
        """Our server, known by its command line: a stored pid may be stale, reused or lost."""

        def ours(pid: int) -> psutil.Process | None:
            with suppress(psutil.Error, ValueError, TypeError):
                process = psutil.Process(pid)
                return process if f"--home-dir={self._neo4j}" in process.cmdline() else None
            return None

        stored = self._state().get("pid", -1)
        return ours(stored) or next(filter(None, map(ours, psutil.pids())), None)

    def _uri(self) -> str:
        return f"bolt://{config.LOOPBACK}:{self._ports()[0]}"

    def _state(self) -> dict[str, Any]:
        with suppress(OSError, ValueError, TypeError):
            return dict(json.loads(self._state_file.read_text()))
        return {}

    def _ports(self) -> list[int]:
        """The Bolt and HTTP ports of the last start; zeros before the first."""
        settings = config.read_settings(self._neo4j / "conf" / "neo4j.conf")
        addresses = (settings.get(f"server.{c}.listen_address", ":0") for c in ("bolt", "http"))
        return [int(address.rpartition(":")[2]) for address in addresses]

    def _launch(self, progress: Progress) -> psutil.Process:
        java, libraries = find_java(), jars.ensure(jars.pinned(), progress)
        command = [*java.command, "-cp", str(libraries / "*"), *_JAVA_OPTIONS]
        self._neo4j.mkdir(mode=0o700, exist_ok=True)
        for folder in ("conf", "web"):  # with an empty web/, Browser is served from its jar
            (self._neo4j / folder).mkdir(exist_ok=True)
        extra = config.read_settings(self.home / "settings.conf")
        bolt, http = config.free_ports(self._ports())
        config.write_settings(self._neo4j / "conf" / "neo4j.conf", bolt, http, extra)
        if not self._password.exists():
            progress("Setting up the local Neo4j server", None)
            self._set_password(command)
        folders = [f"--home-dir={self._neo4j}", f"--config-dir={self._neo4j / 'conf'}"]
        with self.log.open("wb") as log:
            process = psutil.Popen(
                [*command, *config.java_options(extra), _MAIN_CLASS, *folders, "--console-mode"],
                cwd=self._neo4j,
                env=self._environment(),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                **processes.detached(),
            )
        write_text(self._state_file, json.dumps({"pid": process.pid}))
        return process

    def _environment(self) -> dict[str, str]:
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("NEO4J_")}
        return inherited | {"NEO4J_HOME": str(self._neo4j), "NEO4J_CONF": str(self._neo4j / "conf")}

    def _set_password(self, java: list[str]) -> None:
        # Users live in the system database. If the password file was lost, a new system
        # database takes the new password, and the graph itself stays as it is.
        for part in ("databases", "transactions"):
            if (system := self._neo4j / "data" / part / "system").exists():
                system.rename(self._neo4j / f"system-{part}-{secrets.token_hex(4)}")
        draft = self._password.with_suffix(".new")
        write_text(draft, secrets.token_hex(16) + "\n", private=True)
        # "@file" keeps the password out of the process list.
        tool = ["org.neo4j.cli.AdminTool", "dbms", "set-initial-password", f"@{draft}"]
        java = [*java, "-XX:TieredStopAtLevel=1"]  # too short a run for the optimising compiler
        done = subprocess.run([*java, *tool], env=self._environment(), capture_output=True)
        if done.returncode:
            output = (done.stdout + done.stderr).decode(errors="replace")
            cause = _cause(output.replace(draft.read_text().strip(), "***"))
            raise DatabaseError(f"Cannot set up the local Neo4j server in {self.home}: {cause}")
        draft.replace(self._password)

    def _wait_until_ready(self, process: psutil.Process, progress: Progress) -> bool:
        """False if the server ends instead. HTTP is the last thing that it brings up."""
        deadline = time.monotonic() + _START_SECONDS
        while not (all(map(config.is_listening, self._ports())) and self._has_started()):
            progress("Starting the local Neo4j server", None)
            if processes.ends_within(process, 0.1):
                return False
            if time.monotonic() > deadline:
                raise DatabaseError(
                    f"The local Neo4j server does not answer after {_START_SECONDS} s. "
                    f"See {self.log}, run {_stopping()} and try again."
                )
        return True

    def _has_started(self) -> bool:
        # An open port alone could be another program's.
        return not self.log.exists() or b"Started." in self.log.read_bytes()


def _stopping() -> str:
    return either("'rss db stop'", "LocalServer().stop()")


def _cause(log: str) -> str:
    """The line of a Java log that best says what went wrong."""
    lines = [line.strip() for line in log.splitlines() if line.strip() and line[0] != "\t"]
    lines = [line for line in lines if not _SAYS_NOTHING.match(line)]
    telling = [line for line in lines if re.search("Caused by|ERROR|Error|Exception|Failed", line)]
    return (telling or lines or ["it gave no reason"])[-1][:300].rstrip(".") + "."
