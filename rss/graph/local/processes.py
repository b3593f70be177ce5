"""Running Java apart from this command, and ending it cleanly, on each operating system."""

import subprocess
import sys
import time
from contextlib import suppress
from typing import Any

import psutil

_STOP_SECONDS = 60

# Windows has no SIGTERM, and Java shuts down in order only on a Ctrl-C in its own console. A
# process has one console at a time, so another one has to join it and press the key.
_PRESS_CTRL_C = """
import ctypes, sys
kernel = ctypes.windll.kernel32
kernel.FreeConsole()
joined = kernel.AttachConsole(int(sys.argv[1])) and kernel.SetConsoleCtrlHandler(None, True)
sys.exit(not (joined and kernel.GenerateConsoleCtrlEvent(0, 0)))
"""


def detached() -> dict[str, Any]:
    """The options with which a process outlives this command, its terminal and its Ctrl-C."""
    if sys.platform == "win32":
        # A hidden console of its own. CREATE_NEW_PROCESS_GROUP would make it deaf to Ctrl-C.
        return {"creationflags": subprocess.CREATE_NO_WINDOW}
    return {"start_new_session": True}


def end(process: psutil.Process) -> None:
    with suppress(psutil.NoSuchProcess):
        press = [sys.executable, "-I", "-c", _PRESS_CTRL_C, str(process.pid)]
        if sys.platform != "win32" or subprocess.run(press, **detached()).returncode:
            process.terminate()
        if not ends_within(process, _STOP_SECONDS):
            process.kill()  # the transaction log brings every commit back at the next start
            ends_within(process, _STOP_SECONDS)


def ends_within(process: psutil.Process, seconds: float) -> bool:
    """Unlike `wait`, this takes a process that nobody has reaped for ended."""
    deadline = time.monotonic() + seconds
    with suppress(psutil.NoSuchProcess):
        while process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1:
            if time.monotonic() > deadline:
                return False
            time.sleep(0.05)
    return True
