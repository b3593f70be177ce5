"""Time `rss optimize` on a company's own graph, and the storing of a plan's answers.

Run it with `python benchmarks/own_graph.py [FOLDER]`. It starts a Neo4j of its own, and makes
synthetic graphs in it, unless FOLDER holds them from an earlier run. Each time is the median wall
time of three rounds after one to warm up, with the two sides of a ratio taking turns.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import neo4j
import numpy as np

import rss
from rss.model.network import rows_of

SCALE, ROUNDS = 10, 3
QUESTIONS = {
    "-k 9": {"k": 9},
    "--horizon 60 --teams 3": {"horizon": 60, "teams": 3},
}
TABLES = {
    "supply": """
MATCH (t:Thing)-[:GOES_INTO]->(p:Plant)
OPTIONAL MATCH (f:Firm)-[:SELLS {approved: true}]->(t)
RETURN p.code AS manufacturer, t.no AS product, f.code AS supplier, t.cover AS stock_days
""",
    "plants": "MATCH (p:Plant) RETURN p.code AS manufacturer, p.daily AS value_per_day",
}
MAPPING = """
[supplier]
label = "Firm"
key = "code"
recovery_days = "ttr"
help_days = "repair"
[product]
label = "Thing"
key = "no"
[manufacturer]
label = "Plant"
key = "code"
[tables]
""" + "\n".join(f'{name} = """{query}"""' for name, query in TABLES.items())


def create_own_graph(driver, network):
    """Store a network under a company's own labels."""
    for label, key in (("Firm", "code"), ("Plant", "code"), ("Thing", "no")):
        driver.execute_query(f"CREATE CONSTRAINT FOR (n:{label}) REQUIRE n.{key} IS UNIQUE")

    def write(cypher, *columns):
        rows = list(zip(*(np.asarray(column).tolist() for column in columns), strict=True))
        for first in range(0, len(rows), 20_000):
            driver.execute_query(f"UNWIND $rows AS r {cypher}", rows=rows[first : first + 20_000])

    firms, plants = np.array(network.suppliers), np.array(network.manufacturers)
    things = np.char.add("T", np.arange(len(network.products)).astype(str))
    times = network.recovery_days, network.help_days
    write("CREATE (:Firm {code: r[0], ttr: r[1], repair: r[2]})", firms, *times)
    write("CREATE (:Plant {code: r[0], daily: r[1]})", plants, network.value_per_day)
    write(
        "MATCH (p:Plant {code: r[1]}) CREATE (:Thing {no: r[0], cover: r[2]})-[:GOES_INTO]->(p)",
        *(things, plants[network.required_by], network.stock_days),
    )
    write(
        "MATCH (f:Firm {code: r[0]}), (t:Thing {no: r[1]}) CREATE (f)-[:SELLS {approved: true}]->(t)",  # noqa: E501
        *(firms[rows_of(network.supplies)], things[network.supplies.indices]),
    )


def fetch_rows(driver):
    """With no pauses between batches, which is the plain driver's fastest way."""
    with driver.session(fetch_size=-1) as session:
        return [list(session.run(query)) for query in TABLES.values()]


def seconds(work):
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def medians(one_round):
    rounds = [one_round() for _ in range(1 + ROUNDS)]
    return [median(column) for column in zip(*rounds[1:], strict=True)]


def time_whole_commands(driver, connect, command, mapping):
    """Target: at most twice the plain driver's fetch plus the search."""
    if not driver.execute_query("MATCH (f:Firm) RETURN f LIMIT 1").records:
        create_own_graph(driver, rss.generate(SCALE, times=True))
    print("Question, event, plain fetch, search, whole command, ratio")
    for event in (None, "quake"):
        with connect(mapping=mapping, event=event) as graph:
            graph.disrupt(random=1_500 * SCALE, clear=True)
        for flags in QUESTIONS:

            def one_round(flags=flags, event=event):
                fetch, _ = seconds(lambda: fetch_rows(driver))
                words = ["optimize", *flags.split(), "--mapping", mapping, "--json"]
                if event:
                    words += ["--event", event]
                whole, plan = seconds(lambda: command(*words))
                return fetch, plan["solve_seconds"], whole

            fetch, search, whole = medians(one_round)
            figures = f"{fetch:6.2f} s {search:6.2f} s {whole:6.2f} s"
            print(f"{flags:24}{event or '-':7}{figures} {whole / (fetch + search):5.2f}")


def time_storing(connect):
    """Target: at most a second. This counts all of the storing, and not only the answers."""
    print("Question, stopped, links, dry run, stored, added")
    with connect(network="paper") as graph:
        graph.load(rss.generate(times=True))
        for down in (1_500, 3_000):
            graph.disrupt(targeted=down, clear=True)
            for flags, question in QUESTIONS.items():

                def beside_the_search(question=question, dry_run=False):
                    spent, plan = seconds(lambda: graph.optimize(dry_run=dry_run, **question))
                    return spent - plan.solve_seconds

                dry, stored = medians(
                    lambda: (beside_the_search(dry_run=True), beside_the_search())
                )
                links = sum(len(graph.query(name)) for name in ("why", "stops", "shortages"))
                figures = f"{dry:6.2f} s {stored:6.2f} s {stored - dry:6.2f} s"
                print(f"{flags:24}{down:6,}{links:7,}{figures}")


def main():
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(sys.argv[1] if sys.argv[1:] else scratch).absolute()
        others = {key: value for key, value in os.environ.items() if not key.startswith("NEO4J_")}
        mapping = Path(scratch, "own.toml")
        mapping.write_text(MAPPING, "utf-8")

        def command(*words):
            line = [sys.executable, "-m", "rss", *words]
            environment = others | {"RSS_HOME": str(home)}
            return json.loads(
                subprocess.check_output(line, env=environment, stderr=subprocess.PIPE)
            )

        server = rss.LocalServer(home)
        try:
            login = server.start()

            def connect(**where):
                return rss.connect(login.uri, user=login.user, password=login.password, **where)

            with neo4j.GraphDatabase.driver(login.uri, auth=(login.user, login.password)) as driver:
                time_whole_commands(driver, connect, command, mapping)
            time_storing(connect)
        finally:
            server.stop()


if __name__ == "__main__":
    main()
