"""Let the searches compile while a newcomer waits for Neo4j's download and its first start."""

import os
import sys
from contextlib import suppress
from pathlib import Path
from statistics import fmean

import rss
from rss.progress import Progress


def compiling_meanwhile(progress: Progress) -> Progress:
    """Start the compilers if the local server has never run.

    Returns:
        A progress function that tells how far they have got, before each message.
    """
    if rss.LocalServer().log.exists():
        return progress
    from rss.graph.local.processes import start_detached
    from rss.solver.background import SEARCHES, BackgroundCompiler

    compilers = [BackgroundCompiler(search) for search in SEARCHES]
    beside_rss = Path(__file__).parents[2]  # from there, Python finds this very rss
    for compiler in compilers:
        if compiler.share_done() is not None:
            continue
        # It outlives a short command such as `rss load`, so that the first plan need not wait.
        command = [sys.executable, "-m", "rss.solver.precompile", compiler.search]
        with suppress(OSError):  # the search then compiles when it is needed
            process = start_detached(command, beside_rss, os.environ, Path(os.devnull))
            compiler.announce(process.pid, 0.0)

    def report(message: str, done: float | None) -> None:
        """Add the compilers' share to a message, unless they have finished."""
        shares = [compiler.share_done() for compiler in compilers]
        if any(share is not None for share in shares):
            compiled = fmean(1.0 if share is None else share for share in shares)
            message = f"Compiling the search ({compiled:.0%}). {message}"
        progress(message, done)

    return report
