"""Know whether another process is compiling a search, and how far it has got.

On a first run, `precompile.py` compiles the searches while Neo4j is downloaded and started. Each
such process keeps a small file up to date. Whoever needs that search waits for it, and then loads
the kernels from numba's cache. If the process is gone, the search is simply compiled as usual.
"""

import hashlib
import json
import os
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from rss.files import cache_folder
from rss.progress import Progress

COMPILING = "Compiling the search, once"
SEARCHES = ("schedule", "selection")  # the packages in rss/solver that have kernels
_SECONDS_BETWEEN_LOOKS = 0.2
# A file this old was left behind, and its process id may since belong to another program.
_ABANDONED_AFTER_SECONDS = 120


@dataclass(frozen=True)
class BackgroundCompiler:
    """The process, if there is one, that compiles one of `SEARCHES`."""

    search: str

    @property
    def _file(self) -> Path:
        """Its file. Each installation of rss has its own kernels, and so its own file."""
        installation = hashlib.sha256(os.fsencode(__file__)).hexdigest()[:8]
        return cache_folder() / f"compiling-{self.search}-{installation}.json"

    def announce(self, pid: int, done: float) -> None:
        """Record which process it is, and the share that it has done."""
        draft = self._file.with_suffix(f".{os.getpid()}")
        with suppress(OSError):  # nobody then waits for it
            draft.parent.mkdir(parents=True, exist_ok=True)
            draft.write_text(json.dumps({"pid": pid, "done": done}))
            draft.replace(self._file)

    def withdraw(self) -> None:
        """Record that it has ended."""
        with suppress(OSError):
            self._file.unlink()

    def share_done(self) -> float | None:
        """Return the share that another process has done, or None if no other one is at work."""
        try:
            age = time.time() - self._file.stat().st_mtime
            status = json.loads(self._file.read_text())
            pid, done = int(status["pid"]), float(status["done"])
        except (OSError, ValueError, TypeError, KeyError):
            return None
        if pid == os.getpid() or age > _ABANDONED_AFTER_SECONDS or not _is_running(pid):
            return None
        return done

    def wait(self, progress: Progress) -> bool:
        """Wait until no other process is at work, and return whether there was one."""
        has_waited = False
        while (done := self.share_done()) is not None:
            has_waited = True
            progress(COMPILING, done)
            time.sleep(_SECONDS_BETWEEN_LOOKS)
        return has_waited


def _is_running(pid: int) -> bool:
    """Tell whether a process exists, and has not merely ended without being reaped."""
    import psutil

    try:
        return bool(psutil.Process(pid).status() != psutil.STATUS_ZOMBIE)
    except (psutil.Error, ValueError):
        return False
