"""The `rss` process: settings that suit a short run, then the command."""

import gc
import os


def run() -> None:
    # Most objects come from imports and live to the end. Searching them for cycles, above all at
    # exit, took a quarter of an `rss optimize`.
    gc.set_threshold(100_000)
    # Nothing here multiplies dense matrices, and idle BLAS threads spin on the search's cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from rss.cli import main

    try:
        main(prog_name="rss")
    finally:
        gc.freeze()


if __name__ == "__main__":
    run()
