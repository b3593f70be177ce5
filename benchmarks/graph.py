"""Time the Neo4j side of rss on a throw-away local server, and print Markdown tables.

python benchmarks/graph.py peers       load, reload and pull beside plain Cypher
python benchmarks/graph.py peers --only-reload    just the unchanged reload, at 10 times the size
python benchmarks/graph.py scale       each step at 1, 10 and 100 times the paper's size
python benchmarks/graph.py commands    whole commands, as a user waits for them
"""

import argparse
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import neo4j
import numpy as np
import psutil

import rss
from rss.graph.answers.plan_answers import PlanAnswers
from rss.graph.local.server import LocalServer
from rss.graph.plans import store_plan
from rss.graph.pull.snapshot import Extent, take_snapshot

LOAD_CSV = """
LOAD CSV WITH HEADERS FROM $url AS row
CALL (row) {
  MERGE (m:Manufacturer {network: 'plain', id: row.manufacturer})
  MERGE (p:Product {network: 'plain', id: row.manufacturer + ' | ' + row.product})
    ON CREATE SET p.name = row.product
  MERGE (s:Supplier {network: 'plain', id: row.supplier})
  MERGE (p)-[:REQUIRED_BY]->(m)
  MERGE (s)-[:SUPPLIES]->(p)
} IN TRANSACTIONS OF 10000 ROWS"""
RECORD_PER_EDGE = """
MATCH (s:Supplier {network: 'default'})-[:SUPPLIES]->(p:Product)-[:REQUIRED_BY]->(m:Manufacturer)
RETURN m.id, m.weight, p.name, p.weight, s.id, s.disrupted, s.recovery_cost"""
WIPE = "MATCH (n) CALL (n) { DETACH DELETE n } IN TRANSACTIONS OF 2000 ROWS"


class Bench:
    def __init__(self, folder: Path, session: neo4j.Session, server: psutil.Process) -> None:
        self._server = server
        self.folder, self.session, self.env_file = folder, session, folder / "neo4j.env"

    def table(self, scale: float) -> Path:
        """Three columns only, so that LOAD CSV and rss store the same facts."""
        from rss.io.exporting import write_network

        path = self.folder / f"supply-{scale}.csv"
        write_network(rss.generate(scale).replace(attributes={}), path)
        return path

    def cypher(self, query: str, **parameters: object) -> list[neo4j.Record]:
        return list(self.session.run(query, parameters))

    def cost(self, work: Callable[[], object]) -> tuple[float, float]:
        """Seconds on the clock, and of CPU in this process, its commands and the server."""

        def cpu() -> float:
            return sum(psutil.Process().cpu_times()[:4]) + sum(self._server.cpu_times()[:2])

        before = cpu()
        return seconds(work), cpu() - before

    def command(self, *arguments: object) -> None:
        rss_command = Path(sys.executable).with_name("rss")
        login = [] if arguments == ("--help",) else ["--env-file", self.env_file]
        words = [rss_command, *map(str, arguments), *login]
        # With bytecode, as an installed package has it, whatever the environment says.
        cached = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(self.folder / "pyc")}
        subprocess.run(words, check=True, capture_output=True, env=os.environ | cached)


@contextmanager
def throw_away_server() -> Iterator[Bench]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        server = LocalServer(folder / "home")
        try:
            login = server.start()
            (folder / "neo4j.env").write_text(
                f"NEO4J_URI={login.uri}\nNEO4J_USERNAME=neo4j\nNEO4J_PASSWORD={login.password}\n"
            )
            auth = (login.user, login.password)
            with neo4j.GraphDatabase.driver(login.uri, auth=auth) as driver, driver.session() as s:
                yield Bench(folder, s, server.process())
        finally:
            server.stop()


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def print_table(headers: list[str], rows: list[list[str]]) -> None:
    for cells in (headers, ["---"] * len(headers), *rows):
        print("| " + " | ".join(cells) + " |")


def peer_round(bench: Bench, graph: rss.Graph, table: Path) -> dict[str, float]:
    times = {"load": seconds(lambda: graph.load(rss.read(table)))}
    times["reload"] = seconds(lambda: graph.load(rss.read(table)))
    times["pull"] = seconds(graph.pull)
    times["per edge"] = seconds(lambda: bench.cypher(RECORD_PER_EDGE))
    bench.cypher(WIPE)
    times["load command"] = seconds(lambda: bench.command("load", table))
    times["reload command"] = seconds(lambda: bench.command("load", table))
    bench.cypher(WIPE)
    times["LOAD CSV"] = seconds(lambda: bench.cypher(LOAD_CSV, url=table.as_uri()))
    bench.cypher(WIPE)
    return times


def peers(bench: Bench, scales: list[float]) -> None:
    columns = []
    with rss.connect(env_file=bench.env_file) as graph:
        for _ in range(3):
            peer_round(bench, graph, bench.table(1))  # warms the server
        for scale in scales:
            table = bench.table(scale)
            rounds = [peer_round(bench, graph, table) for _ in range(5 if scale < 10 else 3)]
            t = {key: statistics.median(each[key] for each in rounds) for key in rounds[0]}
            loads = ("load", "load command", "reload", "reload command")
            columns.append(
                [f"{t['LOAD CSV']:.2f} s"]
                + [f"{t[key]:.2f} s ({t[key] / t['LOAD CSV']:.2f})" for key in loads]
                + [f"{t['per edge']:.2f} s"]
                + [f"{t['pull']:.3f} s ({t['per edge'] / t['pull']:.0f} times faster)"]
            )
    names = [
        "`LOAD CSV` with `MERGE`s",
        "first load, from Python",
        "first `rss load`, whole command",
        "unchanged reload, from Python",
        "unchanged `rss load`, whole command",
        "pull, a record per edge",
        "`Graph.pull`",
    ]
    rows = [list(row) for row in zip(names, *columns, strict=True)]
    print_table(["", *(f"scale {scale:g}" for scale in scales)], rows)


def reloads(bench: Bench, scales: list[float]) -> None:
    """Each round loads anew, so every reload is the first after a load."""
    for scale in (1, *scales):  # the first warms the server
        table, rounds = bench.table(scale), []
        with rss.connect(env_file=bench.env_file) as graph:
            load = partial(lambda graph, table: graph.load(rss.read(table)), graph, table)
            for _ in range(3):
                load()
                costs = [bench.cost(load), bench.cost(partial(bench.command, "load", table))]
                bench.cypher(WIPE)
                peer = bench.cost(partial(bench.cypher, LOAD_CSV, url=table.as_uri()))
                bench.cypher(WIPE)
                rounds.append([peer, *costs])
        medians = np.median(rounds, axis=0)
        names = ("`LOAD CSV`", "unchanged reload, from Python", "unchanged `rss load`, command")
        rows = [
            [
                name,
                *(f"{t:.2f} s ({t / peer:.3f})" for t, peer in zip(own, medians[0], strict=True)),
            ]
            for name, own in zip(names, medians, strict=True)
        ]
        print_table([f"scale {scale:g}", "Time", "CPU time"], rows)


def one_step(
    step: str, env_file: Path, table: Path, disrupted: int
) -> dict[str, tuple[float, int]]:
    """Runs in a process of its own, so that the peak memory is this step's."""
    with rss.connect(env_file=env_file) as graph:
        if step == "optimize":
            store, start = graph._store, time.perf_counter()
            snapshot = store.read(
                lambda tx, record: take_snapshot(store, tx, record, Extent.DAMAGE)
            )
            times = {"pull for the search": time.perf_counter() - start}
            plan = rss.solve(snapshot.network, ratio=0.006)
            times["solve"] = plan.solve_seconds
            times["write-back"] = seconds(
                lambda: store_plan(store, PlanAnswers.of(snapshot.network, plan), snapshot)
            )
        else:
            work = {
                "load": lambda: graph.load(rss.read(table)),
                "reload": lambda: graph.load(rss.read(table)),
                "disrupt": lambda: graph.disrupt(targeted=disrupted, clear=True),
                "status": graph.status,
                "whole pull": graph.pull,
            }
            times = {step: seconds(work[step])}
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    return {name: (taken, megabytes) for name, taken in times.items()}


def scale(bench: Bench, scales: list[float]) -> None:
    results = {}
    fresh = {"mp_context": get_context("forkserver"), "max_tasks_per_child": 1}
    with ProcessPoolExecutor(1, **fresh) as pool:
        for size in (1, 1, *scales):  # the first two warm the server
            bench.cypher(WIPE)
            given = (bench.env_file, bench.table(size), round(3000 * size))
            results[size] = {}
            for step in ("load", "reload", "disrupt", "status", "whole pull", "optimize"):
                results[size] |= pool.submit(one_step, step, *given).result()
    rows = []
    for step in results[1]:
        cells, previous = [step], None
        for taken, megabytes in (results[size][step] for size in scales):
            growth = f" (x {taken / previous:.1f})" if previous else ""
            cells.append(f"{taken:.2f} s{growth}, {megabytes} MB")
            previous = taken
        rows.append(cells)
    print_table(["", *(f"scale {size:g}" for size in scales)], rows)


def commands(bench: Bench, scales: list[float]) -> None:
    bench.command("load", bench.table(1))
    bench.command("disrupt", "--targeted", 3000)
    rows = []
    for words in ("--help", "status", "optimize -k 9", "optimize -k 18", "optimize -k 30"):
        times = [seconds(lambda w=words: bench.command(*w.split())) for _ in range(7)][2:]
        rows.append([f"`rss {words}`", f"{statistics.median(times):.2f} s"])
    print_table(["Command", "Median of 5"], rows)


if __name__ == "__main__":
    parts = {"peers": (peers, [1, 10]), "scale": (scale, [1, 10, 100]), "commands": (commands, [])}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("part", choices=parts)
    parser.add_argument("--scales", type=float, nargs="+")
    parser.add_argument("--only-reload", action="store_true", help="with peers")
    chosen = parser.parse_args()
    part, usual_scales = (reloads, [10]) if chosen.only_reload else parts[chosen.part]
    with throw_away_server() as server_bench:
        part(server_bench, chosen.scales or usual_scales)
