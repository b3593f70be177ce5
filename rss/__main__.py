"""The `rss` process: settings that suit a short run, then the command."""

import gc
import os
import sys
from pathlib import Path


def run() -> None:
    """Run the command line. Both the `rss` program and `python -m rss` start here."""
    # Most objects come from imports and live to the end. With Python's default, searching them
    # for cycles takes a quarter of an `rss optimize`.
    gc.set_threshold(100_000)
    # Nothing here multiplies dense matrices, and idle BLAS threads spin on the search's cores.
    # NumPy reads this when it is first imported, so the import below must come after it.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from rss.cli import main

    try:
        # On Windows click would turn any argument with a * into file names, even a quoted pattern
        # for suppliers. So the readers expand the names of sources, and nothing else is expanded.
        main(_arguments(), prog_name="rss", windows_expand_args=False)
    finally:
        gc.freeze()  # spares the longest search for cycles, the one at exit


def _arguments() -> list[str]:
    """Return the command's arguments. On Windows, where no shell does so, expand a leading ~."""
    arguments = sys.argv[1:]
    if sys.platform != "win32":
        return arguments
    return [_with_home_folder(argument) for argument in arguments]


def _with_home_folder(argument: str) -> str:
    """Put the user's home folder in place of the ~ with which a path starts."""
    if argument.startswith(("~/", "~\\")):
        return str(Path.home() / argument[2:])
    return argument


if __name__ == "__main__":
    run()
