"""How well, and how fast, `rss alternatives` ranks."""

import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import data
import numpy as np
from plain import plain_ranks

import rss
from rss.analysis.sourcing.evidence import NetworkFacts
from rss.analysis.sourcing.ranking import Ranker

TOP = 100
# The first two synthetic shapes helped to choose the fixed weights, with other seeds.
SETS = {
    "USAID": (data.usaid, 5),
    "AusTender": (data.austender, 1),
    "synthetic, 120 parts": (lambda: data.structured(10), 2),
    "synthetic, 30 parts": (lambda: data.structured(11, buyers=200, parts=30, loyalty=40), 2),
    "synthetic, no loyalty": (lambda: data.structured(12, parts=300, suppliers=900, loyalty=0), 2),
}


def our_ranks(network, hidden):
    """The lists of `rss alternatives --all --top 100`, made only for the products that count."""
    owners = [network.manufacturers[m] for m in network.required_by]
    needs, wanted = list(zip(owners, network.products, strict=True)), {row[:2] for row in hidden}
    asked, lists = np.flatnonzero([need in wanted for need in needs]), defaultdict(list)
    for batch in Ranker(NetworkFacts(network), network.sources).best(
        asked, ~network.disrupted, TOP
    ):
        for product, supplier in zip(asked[batch.row], batch.supplier, strict=True):
            lists[needs[product]].append(network.suppliers[supplier])
    true, ranks = set(hidden), []
    for m, p, s in hidden:
        rivals = [other for other in lists[m, p] if other == s or (m, p, other) not in true]
        ranks.append(rivals.index(s) + 1 if s in rivals else np.inf)
    return np.array(ranks)


def skill():
    """Hits@10 and mean reciprocal rank. Ours must reach the blend's, and counting's less 0.02."""
    for name, (make, repeats) in SETS.items():
        if make in (data.usaid, data.austender) and not data.SHARED.is_dir():
            print(f"{name}: skipped, as it needs the reference data in ../shared")
            continue
        rows = make()
        for title, seeds in (("at random", range(10, 10 + repeats)), ("in time", [None])):
            splits = [data.split(rows, seed) for seed in seeds]
            runs = [plain_ranks(*split) | {"rss": our_ranks(*split)} for split in splits]
            ranks = {key: np.concatenate([run[key] for run in runs]) for key in runs[0]}
            means = {key: (1 / found).mean() for key, found in ranks.items()}
            cells = (f"{key} {(ranks[key] <= 10).mean():.3f}, {means[key]:.3f}" for key in ranks)
            met = means["rss"] >= max(means["blend"], means["counting"] - 0.02)
            print(f"{name}, {title}:", "; ".join(cells), "" if met else "MISSED", flush=True)


def speed():
    """All products. The targets are 2 s, and at ten times the size 15 times that and 1 GB."""
    first = None
    for scale in (1, 10):
        network = rss.generate(scale)
        rss.alternatives(rss.generate(0.02), all=True)  # imports
        wall, cpu = time.perf_counter(), time.process_time()
        rss.alternatives(network, all=True)
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        first = first or cpu
        print(f"scale {scale}, function: {wall:.2f} s, CPU {cpu:.2f} s ({cpu / first:.1f} x)")
        with tempfile.TemporaryDirectory() as folder:
            rss.export(network, table := Path(folder, "supply.csv"))
            command = [sys.executable, "-m", "rss", "alternatives", "--all", "--json"]
            wall = time.perf_counter()
            child = subprocess.Popen([*command, "--input", table], stdout=subprocess.DEVNULL)
            _, status, used = os.wait4(child.pid, 0)
        assert status == 0
        wall, cpu = time.perf_counter() - wall, used.ru_utime + used.ru_stime
        print(f"scale {scale}, command: {wall:.2f} s, CPU {cpu:.2f} s, {used.ru_maxrss >> 10} MB")
