"""Whether ten times the bill of materials costs at most twelve times the time, with the cascade.

Run it with `python benchmarks/deep_bills.py [SHAPE ...] [ANALYSIS ...]`. All bills are synthetic.
Times are CPU seconds of the Python call, without start-up and reading, which would flatter the
ratio. "chain" starts a Neo4j of its own, and is wall time. It fails if a figure differs from the
plain rule.
"""

import sys
import tempfile
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np

import rss
from rss.model.evaluation import evaluate_stop
from rss.model.objective import Objective

GIVEN = Path(__file__).resolve().parents[2] / "shared" / "cases" / "deep-bill"
PICKS = 5


def given(size):
    tables = (GIVEN / f"{kind}{4 * size}.csv.gz" for kind in ("bom", "ven"))
    return rss.read(*tables).network.with_disruption(rss.read_names(GIVEN / f"bom{4 * size}.txt"))


def bill(links, count, stopped_share=0.02):
    """Each of `count` assemblies needs those that `links` gives it, and a part from a vendor."""
    rng = np.random.default_rng(0)
    rows = [(f"a{buyer}", f"a{seller}", f"a{seller}") for buyer, seller in links]
    rows += [(f"a{n}", "part", f"v{n}") for n in range(count)]
    stopped = {count - 1, *rng.choice(count, round(count * stopped_share)).tolist()}
    return rss.SupplyNetwork.from_rows(rows).with_disruption(f"v{n}" for n in stopped)


def layers(depth, width, back=0):
    """Three components from the next level; and `back` links that each close cycles."""
    rng, count = np.random.default_rng(1), depth * width
    links = [
        (n, (n // width + 1) * width + other)
        for n in range(count - width)
        for other in rng.choice(width, min(3, width), replace=False)
    ]
    sellers = rng.choice(count - 2 * width, back)
    return bill([*links, *((n + 2 * width, n) for n in sellers)], count)


SHAPES = {
    "given": given,
    "deep": lambda size: layers(400 * size, 1),
    "wide": lambda size: layers(4, 100 * size),
    "diamonds": lambda size: layers(200 * size, 2),
    "cycles": lambda size: layers(8 * size, 50, back=40 * size),
}


def explained(network):
    return rss.explain(network, rss.solve(network, PICKS, cascade=True))


def report(network):
    with tempfile.TemporaryDirectory() as folder:
        rss.write_report(network, rss.solve(network, PICKS, cascade=True), f"{folder}/plan.html")


def check(network):
    """The worst drawn scenario and the most critical supplier, by the rule of model/damage.py."""

    def objective(names):
        down = network.disrupted | network.flags_for(names)
        return evaluate_stop(network, Objective(cascade=True), down).metrics.objective

    worst, ranking = rss.stress(network, cascade=True, scenarios=70).worst, ANALYSES["critical"]
    found = [(worst.objective, objective(worst.suppliers))]
    found += [(s.loss, objective([]) - objective([s.id])) for s in ranking(network).suppliers[:1]]
    if any(abs(fast - plain) > 1e-9 for fast, plain in found):
        sys.exit(f"A figure differs from the plain rule on {network}")


ANALYSES = {
    "status": partial(rss.status, cascade=True),
    "critical": partial(rss.critical, cascade=True),
    "stress": partial(rss.stress, cascade=True),
    "explain": explained,
    "curve": partial(rss.curve, cascade=True),
    "report": report,
}


def seconds(work, clock=time.process_time):
    """The least of two to five runs. The first may have to load a part of the solver."""
    spent = []
    while len(spent) < 2 or (len(spent) < 5 and sum(spent) < 1):
        started = clock()
        work()
        spent.append(clock() - started)
    return min(spent)


def chain_seconds(server, network, name):
    login = server.start()
    with rss.connect(login.uri, user=login.user, password=login.password, network=name) as graph:
        graph.load(network)
        graph.query("chain")
        return seconds(partial(graph.query, "chain"), time.perf_counter)


def main(words):
    shapes = [name for name in SHAPES if name in words] or list(SHAPES)
    analyses = [name for name in (*ANALYSES, "chain") if name in words] or [*ANALYSES, "chain"]
    with ExitStack() as stack:
        server = rss.LocalServer(Path(stack.enter_context(tempfile.TemporaryDirectory())))
        stack.callback(server.stop)
        explained(layers(3, 3))  # loads the solver
        for shape in shapes:
            if shape == "given" and not GIVEN.is_dir():
                continue
            pair = [SHAPES[shape](size) for size in (1, 10)]
            check(pair[0])
            for name in analyses:
                small, large = (
                    chain_seconds(server, network, f"{shape}{n}")
                    if name == "chain"
                    else seconds(partial(ANALYSES[name], network))
                    for n, network in enumerate(pair)
                )
                times = f"{small:7.3f} s {large:7.3f} s {large / small:5.1f} times"
                print(f"{shape:9}{name:9}{times}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
