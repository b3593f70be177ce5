"""Start, find and stop the local Neo4j server.

The server outlives the command that started it, so all that rss knows of it is in its home folder:

    neo4j/         Neo4j's own home, with the data and conf/neo4j.conf
    settings.conf  the user's own settings, if any
    password       made at the first start; only its owner can read it
    server.json    the process id of the last start, which spares a search among all processes
    server.log     the server's output since the last start
    server.lock    held while one command starts or stops the server
"""

import json
import os
import re
import secrets
import subprocess
import time
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import TypedDict

import platformdirs
import psutil
from filelock import FileLock

from rss.errors import DatabaseError
from rss.files import write_text
from rss.graph.credentials import Credentials
from rss.graph.local import config, jars, processes
from rss.graph.local.java import Java, find_java
from rss.messages import local_server as messages
from rss.progress import Progress, silent

_MAIN_CLASS = "org.neo4j.server.CommunityEntryPoint"
_JAVA_OPTIONS = [
    "--add-opens=java.base/java.nio=ALL-UNNAMED",
    "--add-opens=java.base/java.io=ALL-UNNAMED",
    "--add-opens=java.base/sun.nio.ch=ALL-UNNAMED",
    "-Dfile.encoding=UTF-8",
]
_START_SECONDS = 300
# What Neo4j prints on its way up, at about even intervals.
_STAGES_OF_A_START = (b"Starting...", b"ServerId", b"==== Neo4j", b"Bolt enabled", b"HTTP enabled")
_PORT_TRIES = 3
# What psutil raises for a process that has ended, or is not ours to look at. On macOS it lets an
# OSError or a SystemError through for some of the system's own.
_UNREADABLE_PROCESS = (psutil.Error, OSError, SystemError, ValueError)

# Java ends a failed start with lines that give no cause. The cause is in an earlier line.
_LINE_WITHOUT_CAUSE = re.compile(
    "Error: (Could not create the Java|A fatal exc)|Error occurred during"
)
_LINE_WITH_CAUSE = re.compile("Caused by|ERROR|Error|Exception|Failed")
_QUOTED_CHARACTERS = 300  # of such a line


class LocalServerStatus(TypedDict):
    """What `LocalServer.status` returns, and `rss db status --json` prints."""

    running: bool
    pid: int | None
    uri: str | None
    browser: str | None
    home: str
    java: dict[str, str] | None


class LocalServer:
    """The Neo4j server that `rss.connect` starts when it is given no address.

    Args:
        home: The folder of its data. By default RSS_HOME, else your user data folder.
    """

    def __init__(self, home: str | Path | None = None) -> None:
        """Choose the folder. Nothing is created or started yet."""
        chosen = home or os.environ.get("RSS_HOME") or platformdirs.user_data_path("rss")
        self.home = Path(chosen).expanduser().resolve()
        self.log = self.home / "server.log"
        self._neo4j_home = self.home / "neo4j"
        self._config_file = self._neo4j_home / "conf" / "neo4j.conf"
        self._password_file = self.home / "password"
        self._pid_file = self.home / "server.json"
        self._lock_file = self.home / "server.lock"

    def start(self, progress: Progress = silent) -> Credentials:
        """Start the server unless it runs, and give its `uri`, `user` and `password`.

        Args:
            progress: Called with a message and the share done, or None, while it starts.
        """
        self.home.mkdir(mode=0o700, parents=True, exist_ok=True)
        with FileLock(self._lock_file):
            self._ensure_running(progress)
        if not self._password_file.exists():
            raise DatabaseError(messages.local_password_file_gone(str(self._password_file)))
        password = self._password_file.read_text().strip()
        return Credentials(self._bolt_address(), "neo4j", password)

    def stop(self) -> bool:
        """Stop the server. Return False if it was not running."""
        if not self.home.is_dir():
            return False
        with FileLock(self._lock_file):
            process = self.process()
            if process is None:
                return False
            processes.end(process)
        return True

    def status(self) -> LocalServerStatus:
        """Tell whether it is `running`, and give its `pid`, `uri`, `browser`, `home` and `java`.

        `browser` is the address of Neo4j Browser. `java` has the `path`, `version` and `source` of
        the Java that it runs on, or that a start would take. It is None if there is no Java that
        Neo4j supports.
        """
        process = self.process()
        java = _java_of(process)
        status = LocalServerStatus(
            running=process is not None,
            pid=None,
            uri=None,
            browser=None,
            home=str(self.home),
            java=asdict(java) if java else None,
        )
        if process is not None:
            status["pid"] = process.pid
            status["uri"] = self._bolt_address()
            status["browser"] = f"http://{config.LOOPBACK}:{self._ports().http}/browser/"
        return status

    def process(self) -> psutil.Process | None:
        """Return the server's process, or None if it does not run.

        It is known by its command line, since the stored process id may be stale, reused or lost.
        """
        stored_pid = self._stored_pid()
        likely_pids = [] if stored_pid is None else [stored_pid]
        return self._find_among(likely_pids) or self._find_among(psutil.pids())

    def _stored_pid(self) -> int | None:
        """Return the process id of the last start, or None if its file is missing or damaged."""
        try:
            pid = json.loads(self._pid_file.read_text())["pid"]
        except (OSError, ValueError, TypeError, KeyError):
            return None
        return pid if isinstance(pid, int) else None

    def _find_among(self, pids: list[int]) -> psutil.Process | None:
        """Return the first of these processes that was started with this server's home."""
        home_argument = f"--home-dir={self._neo4j_home}"
        for pid in pids:
            with suppress(*_UNREADABLE_PROCESS):
                process = psutil.Process(pid)
                if home_argument in process.cmdline():
                    return process
        return None

    def _ports(self) -> config.Ports:
        """Return the ports of the last start, or zeros before the first."""
        return config.read_ports(self._config_file)

    def _bolt_address(self) -> str:
        """Return the address at which the driver reaches the server."""
        return f"bolt://{config.LOOPBACK}:{self._ports().bolt}"

    def _ensure_running(self, progress: Progress) -> None:
        """Launch the server if need be, and wait until it is ready. The caller holds the lock."""
        for _ in range(_PORT_TRIES):
            process = self.process() or self._launch(progress)
            if self._wait_until_ready(process, progress):
                return
            output = self.log.read_text("utf-8", errors="replace")
            # Another program can take a free port in the seconds before Neo4j binds it. Only that
            # is worth another try.
            if "already in use" not in output:
                break
        raise DatabaseError(messages.local_server_did_not_start(_cause_in(output), str(self.log)))

    def _launch(self, progress: Progress) -> psutil.Process:
        """Prepare the jars, the settings and the password, and start the server's process."""
        java = find_java()
        jar_folder = jars.ensure(jars.pinned(), progress)
        java_command = [*java.command, "-cp", str(jar_folder / "*"), *_JAVA_OPTIONS]

        self._neo4j_home.mkdir(mode=0o700, exist_ok=True)
        self._config_file.parent.mkdir(exist_ok=True)
        # With an empty web/, Browser is served from its jar.
        (self._neo4j_home / "web").mkdir(exist_ok=True)
        users_settings = config.read_settings(self.home / "settings.conf")
        ports = config.Ports(*config.free_ports(preferred=self._ports()))
        config.write_settings(self._config_file, ports, users_settings)
        if not self._password_file.exists():
            progress("Setting up the local Neo4j server", None)
            self._set_new_password(java_command)

        command = [
            *java_command,
            *config.java_options(users_settings),
            _MAIN_CLASS,
            f"--home-dir={self._neo4j_home}",
            f"--config-dir={self._config_file.parent}",
            "--console-mode",
        ]
        process = processes.start_detached(command, self._neo4j_home, self._environment(), self.log)
        write_text(self._pid_file, json.dumps({"pid": process.pid}))
        return process

    def _environment(self) -> dict[str, str]:
        """Return this process's environment, with the NEO4J_ variables of this server alone."""
        environment = {
            name: value for name, value in os.environ.items() if not name.startswith("NEO4J_")
        }
        environment["NEO4J_HOME"] = str(self._neo4j_home)
        environment["NEO4J_CONF"] = str(self._config_file.parent)
        return environment

    def _set_new_password(self, java_command: list[str]) -> None:
        """Give the stopped server a random password, and keep that in the password file."""
        self._set_system_database_aside()
        password = secrets.token_hex(16)
        draft = self._password_file.with_suffix(".new")
        write_text(draft, password + "\n", private=True)
        command = [
            *java_command,
            "-XX:TieredStopAtLevel=1",  # too short a run for the optimising compiler
            "org.neo4j.cli.AdminTool",
            "dbms",
            "set-initial-password",
            f"@{draft}",  # read from the file, to keep the password out of the process list
        ]
        finished = subprocess.run(command, env=self._environment(), capture_output=True)
        if finished.returncode != 0:
            output = (finished.stdout + finished.stderr).decode(errors="replace")
            cause = _cause_in(output.replace(password, "***"))
            raise DatabaseError(messages.local_server_not_set_up(str(self.home), cause))
        draft.replace(self._password_file)

    def _set_system_database_aside(self) -> None:
        """Move away the database in which Neo4j keeps its users, if there is one.

        That is so after the password file was lost. A new system database then takes the new
        password, and the graph itself stays as it is.
        """
        for part in ("databases", "transactions"):
            system = self._neo4j_home / "data" / part / "system"
            if system.exists():
                system.rename(self._neo4j_home / f"system-{part}-{secrets.token_hex(4)}")

    def _wait_until_ready(self, process: psutil.Process, progress: Progress) -> bool:
        """Return True once the server takes connections, or False if its process ends instead."""
        deadline = time.monotonic() + _START_SECONDS
        while not self._is_ready():
            progress("Starting the local Neo4j server", self._share_started())
            if processes.ends_within(process, 0.1):
                return False
            if time.monotonic() > deadline:
                problem = messages.local_server_does_not_answer(_START_SECONDS, str(self.log))
                raise DatabaseError(problem)
        return True

    def _share_started(self) -> float:
        """Return the share of its start that the server's output has told of."""
        output = self.log.read_bytes() if self.log.exists() else b""
        return sum(stage in output for stage in _STAGES_OF_A_START) / len(_STAGES_OF_A_START)

    def _is_ready(self) -> bool:
        """Tell whether the server has started. HTTP is the last thing that it brings up."""
        if not all(config.is_listening(port) for port in self._ports()):
            return False
        # An open port alone could be another program's.
        return not self.log.exists() or b"Started." in self.log.read_bytes()


def _java_of(process: psutil.Process | None) -> Java | None:
    """Return the Java of a running server, or with no process the one that a start would take."""
    try:
        if process is None:
            return find_java()
        return Java.of_command(process.cmdline())
    except (DatabaseError, IndexError, *_UNREADABLE_PROCESS):  # none, or the server has just ended
        return None


def _cause_in(output: str) -> str | None:
    """Return the line of Java's output that best says what went wrong, or None if there is none."""
    lines = []
    for line in output.splitlines():
        is_stack_frame = line.startswith("\t")
        text = line.strip()
        if text and not is_stack_frame and not _LINE_WITHOUT_CAUSE.match(text):
            lines.append(text)
    if not lines:
        return None
    telling_lines = [line for line in lines if _LINE_WITH_CAUSE.search(line)]
    best = telling_lines[-1] if telling_lines else lines[-1]
    return best[:_QUOTED_CHARACTERS].rstrip(".")
