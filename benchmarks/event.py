"""Whether a small event costs at most twice as much on 2.7 million supply edges as on 27,000.

Run it with `python benchmarks/event.py [FOLDER]`. It starts a Neo4j of its own, and loads synthetic
networks in two sizes, unless FOLDER holds them from an earlier run. Each time is the median wall
time of a whole command, with 1,500 suppliers down, drawn at random.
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
from printing import print_result, table

import rss

SCALES = {"small": 1, "large": 100}
DOWN, ROUNDS = 1_500, 3
FLAG = "MATCH (s:Supplier {network: $network, id: $id}) SET s.disrupted = true"
DAYS = "--horizon 60"
SCHEDULE = "optimize --horizon 60 --teams 3"


def in_units(network):
    """Return a network whose stock is in units: each product is used ten times a day."""
    use = np.full(len(network.products), 10)
    return network.replace(use_per_day=use, on_hand=use * network.stock_days, stock_days=None)


def prepare(server, folder):
    """Load the networks, and return for each size the file of the stopped, and three suppliers."""
    login, cases = server.start(), {}
    for size, scale in SCALES.items():
        network = rss.generate(scale, times=True)
        for name, variant in ((size, network), (f"{size}-units", in_units(network))):
            with rss.connect(
                login.uri, user=login.user, password=login.password, network=name
            ) as graph:
                if name not in (entry["name"] for entry in graph.networks()):
                    graph.load(variant)
        drawn = np.random.default_rng(0).choice(len(network.suppliers), DOWN + 2, replace=False)
        *stopped, by_command, by_cypher = (network.suppliers[s] for s in drawn)
        (folder / f"{size}.txt").write_text("\n".join(stopped))
        cases[size] = folder / f"{size}.txt", stopped[0], by_command, by_cypher
    return cases


def one_round(server, environment, size, case):
    """Return the seconds of each command on the networks of one size."""

    def seconds(words, *arguments, network=size):
        command = [sys.executable, "-m", "rss", *words.split(), *arguments, "--network", network]
        started = time.perf_counter()
        subprocess.run(command, env=environment, check=True, capture_output=True)
        return time.perf_counter() - started

    file, stopped, by_command, by_cypher = case
    units = f"{size}-units"
    seconds("disrupt --clear")
    seconds("disrupt --event flood --file", file)
    seconds("disrupt --file", file, network=units)
    times = {"`disrupt --file`": seconds("disrupt --file", file)}
    for words in ("status", "optimize -k 9", "plans", f"status {DAYS}", SCHEDULE):
        times[f"`{words}`"] = seconds(words)
    times |= {
        "The same with `--keep`": seconds("optimize --keep"),
        "The same with `--include`": seconds(f"{SCHEDULE} --include", stopped),
        "The same with `--event`": seconds(f"{SCHEDULE} --event flood"),
        "The same in units": seconds(SCHEDULE, network=units),
        "The same with `--explain`": seconds(f"{SCHEDULE} --explain"),
        f"`status {DAYS} --event`": seconds(f"status {DAYS} --event flood"),
        f"`status {DAYS}` in units": seconds(f"status {DAYS}", network=units),
        "`disrupt`, one supplier": seconds("disrupt", by_command),
        "`restore`, one supplier": seconds("restore", by_command),
    }
    login = server.start()
    with neo4j.GraphDatabase.driver(login.uri, auth=(login.user, login.password)) as driver:
        driver.execute_query(FLAG, network=size, id=by_cypher)
    return times | {"The first `status` after a change in Cypher": seconds("status")}


def main():
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(sys.argv[1] if sys.argv[1:] else scratch).absolute()
        others = {key: value for key, value in os.environ.items() if not key.startswith("NEO4J_")}
        server, environment = rss.LocalServer(home), others | {"RSS_HOME": str(home)}
        times = defaultdict(lambda: defaultdict(list))
        try:
            cases = prepare(server, Path(scratch))
            for _ in range(1 + ROUNDS):
                for size, case in cases.items():
                    for title, spent in one_round(server, environment, size, case).items():
                        times[title][size].append(spent)
        finally:
            server.stop()
    rows = []
    for title, by_size in times.items():
        small, large = (median(by_size[size][1:]) for size in SCALES)  # the first warms up
        rows.append([title, f"{small:.2f} s", f"{large:.2f} s", f"{large / small:.1f}"])
    text = (
        f"Whole commands with {DOWN:,} suppliers down, drawn at random. Times are medians of "
        f"{ROUNDS} rounds on a warm server. The work on speed used these networks.\n\n"
    ) + table("Command | Scale 1 | Scale 100 | Ratio", rows)
    print_result("A small event on a large network", text)


if __name__ == "__main__":
    main()
