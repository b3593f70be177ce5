"""A throw-away PostgreSQL cluster on the loopback address."""

import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest

PASSWORD = "s3cr@t/pass word"


@pytest.fixture(scope="session")
def postgres():
    """The cluster's address, as host:port; its user is `tester`."""
    pytest.importorskip("psycopg", reason="needs the PostgreSQL driver")
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")) or [shutil.which("initdb")]
    if not found[-1]:
        pytest.skip("needs PostgreSQL's initdb")
    user = "nobody" if os.name == "posix" and os.geteuid() == 0 else None  # initdb refuses root
    with tempfile.TemporaryDirectory() as folder, socket.socket() as probe:

        def run(program, *args):
            command = [Path(found[-1]).with_name(program), "-D", "data", *args]
            subprocess.run(command, cwd=folder, user=user, check=True, capture_output=True)

        Path(folder, "password").write_text(PASSWORD)
        if user:
            shutil.chown(folder, user)
            shutil.chown(Path(folder, "password"), user)
        run(
            "initdb",
            "-U",
            "tester",
            "--pwfile=password",
            "-A",
            "scram-sha-256",
            "-E",
            "UTF8",
            "--no-locale",
            "-N",
        )
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
        probe.close()
        run("pg_ctl", "start", "-w", "-l", "log", "-o", f"-h 127.0.0.1 -p {port} -k '' -F")
        try:
            yield f"127.0.0.1:{port}"
        finally:
            run("pg_ctl", "stop", "-m", "immediate")
