"""Compile one search into numba's cache: `python -m rss.solver.precompile schedule`.

The command line starts this in the background on a first run. `background.py` says how others
learn of it.
"""

import os
import sys
from importlib import import_module

from rss.solver.background import BackgroundCompiler


def precompile(search: str) -> None:
    """Compile the kernels of one of `SEARCHES`, and keep a record of the share that is done."""
    compiler = BackgroundCompiler(search)
    pid = os.getpid()

    def record(message: str, done: float | None) -> None:
        """Pass the share on to whoever waits."""
        compiler.announce(pid, done or 0.0)

    compiler.announce(pid, 0.0)
    try:
        import_module(f"rss.solver.{search}.kernels").load_kernels(record, search=True)
    finally:
        compiler.withdraw()


if __name__ == "__main__":
    precompile(sys.argv[1])
