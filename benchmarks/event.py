"""Whether a small event costs at most twice as much on 2.7 million supply edges as on 27,000.

Run it with `python benchmarks/event.py [FOLDER]`. It starts a Neo4j of its own, and loads two
synthetic networks, "small" and "large", unless FOLDER holds them from an earlier run. Each time is
the median wall time of a whole command, with 1,500 suppliers down, drawn at random.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from statistics import median

import neo4j
import numpy as np

import rss

SCALES = {"small": 1, "large": 100}
DOWN, ROUNDS = 1_500, 3
FLAG = "MATCH (s:Supplier {network: $network, id: $id}) SET s.disrupted = true"


def prepare(server, folder):
    """Network -> the file of stopped suppliers, and two others."""
    login, cases = server.start(), {}
    for name, scale in SCALES.items():
        network = rss.generate(scale)
        with rss.connect(
            login.uri, user=login.user, password=login.password, network=name
        ) as graph:
            if name not in (entry["name"] for entry in graph.networks()):
                graph.load(network)
        drawn = np.random.default_rng(0).choice(len(network.suppliers), DOWN + 2, replace=False)
        *stopped, by_command, by_cypher = (network.suppliers[s] for s in drawn)
        (folder / f"{name}.txt").write_text("\n".join(stopped))
        cases[name] = folder / f"{name}.txt", by_command, by_cypher
    return cases


def one_round(server, environment, name, case):
    def seconds(*arguments):
        command = [sys.executable, "-m", "rss", *arguments, "--network", name]
        started = time.perf_counter()
        subprocess.run(command, env=environment, check=True, capture_output=True)
        return time.perf_counter() - started

    stopped, by_command, by_cypher = case
    seconds("disrupt", "--clear")
    times = {
        "disrupt --file": seconds("disrupt", "--file", stopped),
        "status": seconds("status"),
        "optimize -k 9": seconds("optimize", "-k", "9"),
        "plans": seconds("plans"),
        "disrupt one": seconds("disrupt", by_command),
        "restore one": seconds("restore", by_command),
    }
    login = server.start()
    with neo4j.GraphDatabase.driver(login.uri, auth=(login.user, login.password)) as driver:
        driver.execute_query(FLAG, network=name, id=by_cypher)
    return times | {"status after Cypher": seconds("status")}


def main():
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(sys.argv[1] if sys.argv[1:] else scratch).absolute()
        others = {key: value for key, value in os.environ.items() if not key.startswith("NEO4J_")}
        server, environment = rss.LocalServer(home), others | {"RSS_HOME": str(home)}
        times = defaultdict(lambda: defaultdict(list))
        try:
            cases = prepare(server, Path(scratch))
            for _ in range(1 + ROUNDS):
                for name, case in cases.items():
                    for title, spent in one_round(server, environment, name, case).items():
                        times[title][name].append(spent)
        finally:
            server.stop()
    for title, by_network in times.items():
        small, large = (median(by_network[name][1:]) for name in SCALES)  # the first warms up
        print(f"{title:20}{small:6.2f} s {large:6.2f} s {large / small:5.1f} times")


if __name__ == "__main__":
    main()
