"""How long `rss.read` takes, and its peak memory, beside a bare pass of Python's CSV reader.

Seconds are of the processor, summed over threads and child processes.

python benchmarks/reading.py [SCALE ...]
"""

import csv
import resource
import sys
import tempfile
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import rss

OTHER_FORMATS_AT = 10  # a sheet could not hold a hundred times the paper's size


def write(scale: float, path: Path) -> None:
    rss.export(rss.generate(scale), path)


def processor_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def best_seconds(work: Callable[[], object], runs: int) -> float:
    times = []
    for _ in range(runs):
        start = processor_seconds()
        work()
        times.append(processor_seconds() - start)
    return min(times)


def measure(path: Path, runs: int) -> str:
    def bare() -> None:
        with path.open(newline="") as file:
            deque(csv.reader(file), maxlen=0)

    rows = rss.read(path).network.counts()["supply_edges"]
    seconds = best_seconds(lambda: rss.read(path), runs)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    ratio = f"{seconds / best_seconds(bare, runs):.1f}" if path.suffix == ".csv" else ""
    return f"| {path.suffix[1:]} | {rows:,} | {seconds:.3f} | {ratio} | {peak:,.0f} |"


def in_a_fresh_process(work: Callable[..., Any], *args: Any) -> Any:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *args).result()


def main() -> None:
    print("| Format | Rows | Seconds | Times a bare CSV pass | Peak MB |\n|---|--:|--:|--:|--:|")
    for scale in map(float, sys.argv[1:] or (1, 10, 100)):
        for suffix in ["csv", "parquet", "json", "xlsx"] if scale == OTHER_FORMATS_AT else ["csv"]:
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder) / f"supply.{suffix}"
                in_a_fresh_process(write, scale, path)
                print(in_a_fresh_process(measure, path, 7 if scale < 10 else 2), flush=True)


if __name__ == "__main__":
    main()
