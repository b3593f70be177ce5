"""The CPU time of a report on a large synthetic network, beside that of leads for every product.

Run: python benchmarks/report.py [SCALE]
"""

import sys
import tempfile
from pathlib import Path
from time import process_time

import numpy as np

import rss


def main(scale: int) -> None:
    """Disrupt the largest suppliers of a network `scale` times the paper's, and time both."""
    network = rss.generate(scale)
    products_supplied = np.diff(network.supplies.indptr)
    largest = np.argsort(-products_supplied, kind="stable")[: 3_000 * scale]
    network = network.replace(disrupted=np.isin(np.arange(len(network.suppliers)), largest))
    plan = rss.solve(network, 9 * scale, method="greedy")
    with tempfile.TemporaryDirectory() as folder:
        began = process_time()
        size = rss.write_report(network, plan, Path(folder) / "report.html").stat().st_size
        written = process_time()
    rss.alternatives(network, plan=plan, top=3)
    print(f"Report: {written - began:.1f} s, {size / 1000:.0f} kB")
    print(f"Leads for every product: {process_time() - written:.1f} s")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100)
