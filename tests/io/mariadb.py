"""A throw-away MariaDB server on the loopback address."""

import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

from rss.graph.local.config import free_ports, is_listening

PASSWORD = "s3cr@t/päss word"


@pytest.fixture(scope="session")
def mariadb():
    """The server's port and its folder. Its user `tester` may do anything."""
    pytest.importorskip("pymysql", reason="needs the MySQL driver")
    path = os.pathsep.join([os.environ["PATH"], "/usr/sbin"])
    install, daemon = (shutil.which(name, path=path) for name in ("mariadb-install-db", "mariadbd"))
    if not (install and daemon):
        pytest.skip("needs MariaDB's server")
    user = "nobody" if os.name == "posix" and os.geteuid() == 0 else None  # it refuses root
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "init.sql").write_text(
            "SET NAMES utf8mb4;\n"
            f"GRANT ALL ON *.* TO tester@'127.0.0.1' IDENTIFIED BY '{PASSWORD}';\n",
            "utf-8",
        )
        if user:
            shutil.chown(folder, user)
            shutil.chown(Path(folder, "init.sql"), user)
        options = ["--no-defaults", f"--datadir={folder}/data", "--innodb-log-file-size=4M"]
        options += ["--innodb-flush-method=nosync", "--debug-no-sync", "--skip-name-resolve"]
        subprocess.run([install, *options], cwd=folder, user=user, check=True, capture_output=True)
        (port,) = free_ports([0])
        options += ["--bind-address=127.0.0.1", f"--port={port}", f"--socket={folder}/socket"]
        options += [f"--init-file={folder}/init.sql", f"--log-error={folder}/log"]
        with subprocess.Popen([daemon, *options], cwd=folder, user=user) as process:
            try:
                while not is_listening(port):
                    assert process.poll() is None, Path(folder, "log").read_text()
                    time.sleep(0.05)
                yield port, Path(folder)
            finally:
                process.kill()
