"""Start a program that outlives this command, and end it cleanly, on each operating system."""

import subprocess
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import psutil

_STOP_SECONDS = 60

# On Windows, a detached process gets a hidden console of its own. CREATE_NEW_PROCESS_GROUP would
# make it deaf to Ctrl-C, by which it is stopped. Elsewhere it gets a session of its own.
if sys.platform == "win32":
    _CREATION_FLAGS = subprocess.CREATE_NO_WINDOW
else:
    _CREATION_FLAGS = 0

# Windows has no SIGTERM, and Java shuts down in order only on a Ctrl-C in its own console. A
# process has one console at a time, so another one has to join it and press the key.
_PRESS_CTRL_C = """
import ctypes, sys
kernel = ctypes.windll.kernel32
kernel.FreeConsole()
joined = kernel.AttachConsole(int(sys.argv[1])) and kernel.SetConsoleCtrlHandler(None, True)
sys.exit(not (joined and kernel.GenerateConsoleCtrlEvent(0, 0)))
"""


def start_detached(
    command: list[str], folder: Path, environment: Mapping[str, str], log: Path
) -> psutil.Process:
    """Start a program that outlives this command, its terminal and a Ctrl-C there.

    Args:
        command: The program and its arguments.
        folder: Its working folder.
        environment: All of its environment variables.
        log: The file that gets its output. It is emptied first.
    """
    with log.open("wb") as output:
        return psutil.Popen(
            command,
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=sys.platform != "win32",
            creationflags=_CREATION_FLAGS,
        )


def end(process: psutil.Process) -> None:
    """Ask a process to shut down, and kill it if it has not done so after a minute."""
    with suppress(psutil.NoSuchProcess):
        _ask_to_end(process)
        if not ends_within(process, _STOP_SECONDS):
            process.kill()  # Neo4j's transaction log brings every commit back at the next start
            ends_within(process, _STOP_SECONDS)


def _ask_to_end(process: psutil.Process) -> None:
    """Send SIGTERM. On Windows press Ctrl-C instead, and terminate only if that fails."""
    if sys.platform == "win32":
        helper = [sys.executable, "-I", "-c", _PRESS_CTRL_C, str(process.pid)]
        pressed = subprocess.run(helper, creationflags=_CREATION_FLAGS)
        if pressed.returncode == 0:
            return
    process.terminate()


def ends_within(process: psutil.Process, seconds: float) -> bool:
    """Wait for a process to end, and tell whether it did in time.

    Unlike `Process.wait`, this counts a process as ended when nobody has reaped it yet.
    """
    deadline = time.monotonic() + seconds
    with suppress(psutil.NoSuchProcess):
        while process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1:
            if time.monotonic() > deadline:
                return False
            time.sleep(0.05)
    return True
