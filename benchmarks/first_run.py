"""How much a newcomer gains because the searches compile while the server starts.

Run it with `python benchmarks/first_run.py`. Each run of `rss demo` gets a new server and an empty
cache of compiled code. Neo4j's jars are there already, since their download depends on the line.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from printing import print_result, table

import rss


def first_demo(*, overlaps: bool) -> float:
    """Return the seconds of a first `rss demo`. A server that runs already starts no compiler."""
    with tempfile.TemporaryDirectory() as folder:
        server = rss.LocalServer(Path(folder, "home"))
        others = {key: value for key, value in os.environ.items() if not key.startswith("NEO4J_")}
        own = {"RSS_HOME": str(server.home), "NUMBA_CACHE_DIR": str(Path(folder, "kernels"))}
        started = time.perf_counter()
        try:
            if not overlaps:
                server.start()
            command = [sys.executable, "-m", "rss", "demo"]
            subprocess.run(command, env=others | own, check=True, capture_output=True)
            return time.perf_counter() - started
        finally:
            server.stop()


def main() -> None:
    in_turn, at_once = first_demo(overlaps=False), first_demo(overlaps=True)
    text = (
        "A first `rss demo`, with a new server and nothing compiled. The download is left out; "
        "during it, the compilers have both cores to themselves. In turn, only the search that "
        "the demo needs is compiled, and otherwise both are.\n\n"
    ) + table(
        "Server and compiler in turn | At the same time | Ratio",
        [[f"{in_turn:.0f} s", f"{at_once:.0f} s", f"{at_once / in_turn:.2f}"]],
    )
    print_result("The first run", text)


if __name__ == "__main__":
    main()
