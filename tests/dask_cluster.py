"""A real Dask scheduler and its workers, started by their own commands on loopback."""

import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest

ROOT = Path(__file__).parents[1]
ON_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@contextmanager
def dask_command(folder, *arguments, imports_from=ROOT):
    """Run `dask ARGUMENTS` in a folder until the block ends. Yields its process."""
    pytest.importorskip("distributed")
    settings = {"PYTHONPATH": str(imports_from), "DASK_TEMPORARY_DIRECTORY": str(folder)}
    command = [sys.executable, "-m", "dask", *arguments, *ON_LOOPBACK]
    with (
        (folder / f"{arguments[0]}.log").open("w") as log,
        subprocess.Popen(
            command, cwd=folder, env=os.environ | settings, stdout=log, stderr=log
        ) as process,
    ):
        try:
            yield process
        finally:
            children = []
            with suppress(psutil.NoSuchProcess):
                children = psutil.Process(process.pid).children(recursive=True)
            process.kill()
            for child in children:
                with suppress(psutil.NoSuchProcess):
                    child.kill()


@contextmanager
def running_scheduler(folder, imports_from=ROOT):
    """Yields the address of a scheduler that has no workers."""
    file = folder / "scheduler.json"
    arguments = ["scheduler", "--port", "0", "--scheduler-file", file]
    with dask_command(folder, *arguments, imports_from=imports_from) as process:
        address = None
        while address is None:
            assert process.poll() is None, (folder / "scheduler.log").read_text()
            time.sleep(0.05)
            with suppress(FileNotFoundError, json.JSONDecodeError):
                address = json.loads(file.read_text())["address"]
        yield address


def wait_for_workers(address, count):
    from distributed import Client

    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(count, timeout=120)


@pytest.fixture(scope="module")  # an idle cluster slows the tests that follow
def scheduler(tmp_path_factory):
    """The address of a scheduler that has two worker processes."""
    folder = tmp_path_factory.mktemp("dask")
    with (
        running_scheduler(folder) as address,
        dask_command(folder, "worker", address, "--nworkers", "2", "--nthreads", "1"),
    ):
        wait_for_workers(address, 2)
        yield address
