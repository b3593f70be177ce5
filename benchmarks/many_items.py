"""What a horizon costs on a bill with many finished items, and how that grows with the items.

Run it with `python benchmarks/many_items.py`. It reads the car plant as a plain bill, without stock
or sales, and stops its four suppliers. For ten times the items, each car is copied under new names.
Times are the least CPU seconds of three Python calls with a cascade, without start-up and reading,
which would flatter the ratios. It fails if a plan is not proven the best.
"""

import time
from functools import partial
from pathlib import Path

import polars as pl

import rss

PLANT = Path(__file__).resolve().parents[2] / "shared" / "data" / "car-plant"
SURVEY = {
    "supplier": [
        f"{part} supplier" for part in ("Engine", "Gearbox", "Seat parts", "Battery cell")
    ],
    "disrupted": [True] * 4,
    "recovery_days": [30, 20, 25, 14],
    "help_days": [6, 4, 8, 5],
}
ROUNDS = 3


def car_plant(copies):
    """Return the plant's network, with this many of each finished item."""
    bill = pl.read_csv(PLANT / "bom.csv.gz", infer_schema=False)
    parent, part = bill.columns[:2]
    cars = bill.filter(~pl.col(parent).is_in(bill[part].implode()))
    further = [cars.with_columns(pl.col(parent) + f"/{copy}") for copy in range(1, copies)]
    tables = (pl.concat([bill, *further]), PLANT / "vendors.csv", pl.DataFrame(SURVEY))
    return rss.read(*tables).network


def plan(network, **asked):
    found = rss.solve(network, cascade=True, **asked)
    assert found.optimal, asked


WORK = {
    "status": (partial(rss.status, cascade=True), partial(rss.status, cascade=True, horizon=60)),
    "optimize, K = 2": (partial(plan, k=2), partial(plan, k=2, horizon=60)),
    "optimize, one team": (partial(plan, k=2), partial(plan, teams=1, horizon=60)),
}


def seconds(work, network):
    """Time each call on a fresh copy, since a network remembers what was derived from it."""
    spent = []
    for _ in range(ROUNDS):
        copy = network.replace()
        started = time.process_time()
        work(copy)
        spent.append(time.process_time() - started)
    return min(spent)


def main():
    usual, tenfold = car_plant(1), car_plant(10)
    print("| Work | No horizon | 60 days | Ratio | Ten times the items | Ratio |")
    print("|---|---|---|---|---|---|")
    for title, (plain, timed) in WORK.items():
        without, with_horizon = seconds(plain, usual), seconds(timed, usual)
        larger = seconds(timed, tenfold)
        print(
            f"| `{title}` | {without:.2f} | {with_horizon:.2f} | {with_horizon / without:.1f} "
            f"| {larger:.2f} | {larger / with_horizon:.1f} |"
        )


if __name__ == "__main__":
    main()
