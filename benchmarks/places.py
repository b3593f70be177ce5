"""Time selecting by place beside selecting by attribute, on a throw-away local server.

python benchmarks/places.py [SCALE]     100 times the paper's size by default

The suppliers are synthetic, and sit in real towns of their countries. Four in five have
coordinates; the others have only the town's name, which may be ambiguous.
"""

import json
import statistics
import sys
import time
from pathlib import Path

import numpy as np
import psutil
from graph import print_table, throw_away_server

import rss
from rss.places.geonames import TownTable

ROUNDS = 3


def in_towns(network: rss.SupplyNetwork) -> rss.SupplyNetwork:
    rng, countries = np.random.default_rng(0), network.attributes["country"]
    largest = {
        code: sorted(TownTable(code), key=lambda town: -town.population)[:300]
        for code in set(countries)
    }
    towns = [largest[code][rng.integers(len(largest[code]))] for code in countries]
    points = np.round([town.point for town in towns] + rng.normal(0, 0.05, (len(towns), 2)), 4)
    given = np.where(rng.random((len(towns), 1)) < 0.8, points.astype(object), None)
    places = {"latitude": given[:, 0], "longitude": given[:, 1], "city": [t.name for t in towns]}
    return network.replace(attributes={"country": countries, **places})


def cpu_seconds(folder: Path) -> float:
    """Of rss and of the server, which other work on the machine distorts less than the clock."""
    server = rss.LocalServer(folder / "home").process()
    return sum(sum(process.cpu_times()[:2]) for process in (psutil.Process(), server))


if __name__ == "__main__":
    network = in_towns(rss.generate(float(sys.argv[1]) if sys.argv[1:] else 100))
    with throw_away_server() as bench, rss.connect(env_file=bench.env_file) as graph:
        graph.load(network)
        turns = np.linspace(0, 2 * np.pi, 20_000)
        ring = np.column_stack([101 + 6 * np.cos(turns), 13 + 8 * np.sin(turns)]).round(5)
        outline = bench.folder / "thailand.geojson"
        outline.write_text(json.dumps({"type": "Polygon", "coordinates": [ring.tolist()]}))
        # Each selects about the same suppliers, those in Thailand.
        selectors = {
            "by attribute": {"where": "country=TH"},
            "by distance": {"near": (13, 101), "km": 900},
            "by polygon": {"area": outline},
        }
        commands = {
            "suppliers": lambda **how: len(graph.suppliers(**how).suppliers),
            "disrupt, dry run": lambda **how: graph.disrupt(dry_run=True, **how)["selected"],
        }
        rows = []
        for command, work in commands.items():
            taken = {name: [] for name in selectors}
            for _ in range(ROUNDS):
                for name, how in selectors.items():
                    clock, cpu = time.perf_counter(), cpu_seconds(bench.folder)
                    count = work(**how)
                    clock, cpu = time.perf_counter() - clock, cpu_seconds(bench.folder) - cpu
                    taken[name].append((count, clock, cpu))
                    print(command, name, taken[name][-1], file=sys.stderr, flush=True)
            medians = {
                name: list(map(statistics.median, zip(*runs, strict=True)))
                for name, runs in taken.items()
            }
            _, usual_clock, usual_cpu = medians["by attribute"]
            rows += [
                [
                    command,
                    name,
                    f"{count:,}",
                    f"{clock:.1f} s ({clock / usual_clock:.2f})",
                    f"{cpu:.1f} s ({cpu / usual_cpu:.2f})",
                ]
                for name, (count, clock, cpu) in medians.items()
            ]
        print_table(["Command", "Selected", "Suppliers", "Clock", "CPU"], rows)
