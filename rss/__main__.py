"""The `rss` process: settings that suit a short run, then the command."""

import gc
import os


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
        main(prog_name="rss")
    finally:
        gc.freeze()  # spares the longest search for cycles, the one at exit


if __name__ == "__main__":
    run()
