"""How long the page of `rss ui` takes, from a click in Chromium to the painted answer.

    python -m benchmarks.ui [paper] [car-plant] [ten-times]

The paper's size is synthetic: `rss.generate(times=True)`, each supplier at a random place, and the
3,000 largest stopped, which is the paper's hardest case. The car plant is that of `units.py`.
Neo4j is a throw-away one. A save is set beside a whole `rss optimize` of the same question.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

import rss
from benchmarks.printing import print_result, table
from benchmarks.units import PLANT, SURVEY, TABLES
from rss.model.event import targeted
from tests.chromium import open_page
from tests.server import local_server
from tests.web.serving import Tab, serving

CLICKS = 7
SAVES = 3
# Seconds until the count of stopped suppliers has changed, and until the search has ended.
TIMED_CLICK = """async (button) => {
  const text = () => document.querySelector(".figure").textContent;
  const isCurrent = (panel) => !document.querySelector(`${panel}[aria-busy=true]`);
  const painted = async (isDone) => {
    while (!isDone()) await new Promise((next) => setTimeout(next, 2));
    await new Promise((next) => requestAnimationFrame(() => setTimeout(next)));
    return (performance.now() - start) / 1000;
  };
  const search = document.querySelector('[data-job="the search"] .running');
  const before = text(), start = performance.now();
  button.click();
  const damage = await painted(() => text() !== before && isCurrent(".summary"));
  return [damage, await painted(() => isCurrent(".answer") && search.matches(".hidden"))];
}"""


class Asked(NamedTuple):
    """A question as it is typed into the page, field by field, and as flags."""

    fields: dict[str, object]
    flags: str


TWENTY = Asked({"Days to look ahead": "", "Suppliers to help": 20}, "-k 20")
THREE_TEAMS = Asked({"Suppliers to help": "", "Teams": 3}, "--horizon 60 --teams 3")
ONE_TEAM = Asked({"Suppliers to help": "", "Teams": 1}, "--horizon 60 --teams 1")


def generated(scale: float) -> rss.SupplyNetwork:
    """Generate a network with times and random places, and stop its largest suppliers."""
    network = rss.generate(scale, times=True)
    rng = np.random.default_rng(0)
    count = len(network.suppliers)
    places = {"latitude": rng.uniform(20, 55, count), "longitude": rng.uniform(-10, 140, count)}
    attributes = {name: values.round(3).tolist() for name, values in places.items()}
    return network.replace(
        attributes=attributes, disrupted=targeted(network, int(3_000 * scale), rng)
    )


def car_plant() -> rss.SupplyNetwork:
    """Read the car plant, with four suppliers stopped."""
    with tempfile.TemporaryDirectory() as folder:
        survey = Path(folder, "survey.csv")
        survey.write_text(SURVEY, "utf-8")
        return rss.read(*(PLANT / name for name in TABLES), survey).network


# By its name on the command line: the title of a case, its network and its questions.
CASES = {
    "paper": ("The paper's size", lambda: generated(1), [TWENTY, THREE_TEAMS]),
    "car-plant": ("The car plant", car_plant, [ONE_TEAM]),
    "ten-times": ("Ten times the paper's", lambda: generated(10), [THREE_TEAMS]),
}


def timed_clicks(tab: Tab) -> list[tuple[float, float]]:
    """Restart a stopped supplier and stop it again in turn, and time its damage and its plan."""
    stopped = tab.page.get_by_role("switch", checked=True).first.get_attribute("aria-label")
    switch = tab.page.get_by_role("switch", name=stopped, exact=True)
    runs = []
    for _ in range(CLICKS):
        runs.append(switch.evaluate(TIMED_CLICK))
        tab.page.wait_for_timeout(300)  # the next click may find the curve still at work
    return runs


def timed_save(tab: Tab) -> float:
    """Throw a switch, wait until all answers are there, and time the save."""
    tab.page.get_by_role("switch").first.evaluate(TIMED_CLICK)
    tab.settle()
    start = time.perf_counter()
    tab.press("Save")
    tab.page.get_by_text("As saved in the graph").wait_for(timeout=600_000)
    seconds = time.perf_counter() - start
    tab.settle()
    return seconds


def timed_command(name: str, flags: str, login: rss.Credentials) -> float:
    """Time a whole `rss optimize`, which also stores its plan."""
    address = {"NEO4J_URI": login.uri, "NEO4J_PASSWORD": login.password}
    command = [sys.executable, "-m", "rss", "optimize", "--network", name, *flags.split()]
    start = time.perf_counter()
    subprocess.run(command, env=os.environ | address, check=True, capture_output=True)
    return time.perf_counter() - start


def measured(tab: Tab, name: str, asked: Asked, login: rss.Credentials) -> list[str]:
    """Return the cells of one question: the clicks, the save and the command."""
    for label, value in asked.fields.items():
        tab.fill(label, value)
    tab.page.wait_for_timeout(1000)
    tab.settle()
    clicks = [
        f"{statistics.median(seconds):.2f}, {max(seconds):.2f}"
        for seconds in zip(*timed_clicks(tab), strict=True)
    ]
    save = statistics.median(timed_save(tab) for _ in range(SAVES))
    command = statistics.median(timed_command(name, asked.flags, login) for _ in range(SAVES))
    return [f"`{asked.flags}`", *clicks, f"{save:.1f}", f"{command:.1f}", f"{save / command:.2f}"]


def main(names: list[str]) -> None:
    """Load each case, serve its page, and print the times."""
    os.environ["RSS_TODAY"] = "2027-03-01"  # the day of the car plant's shipments
    rows = []
    with tempfile.TemporaryDirectory() as folder, local_server(Path(folder)) as server:
        login = server.start()
        for name in names or CASES:
            title, make_network, questions = CASES[name]
            for asked in questions:
                with rss.connect(login.uri, password=login.password, network=name) as graph:
                    graph.load(make_network())
                    with (
                        serving("--network", name, home=folder, credentials=login) as process,
                        open_page() as page,
                    ):
                        cells = measured(Tab(page, process.url), name, asked, login)
                    graph.delete()
                rows.append([title, *cells])
    text = (
        "Seconds from a click to the painted answer in Chromium, which shares the cores with rss "
        f"and Neo4j. They are the median and the worst of {CLICKS} clicks. A save and a whole "
        f"`rss optimize` are medians of {SAVES}."
    )
    header = "Network | Question | Damage | Plan | Save | `rss optimize` | Ratio"
    print_result("The page", f"{text}\n\n{table(header, rows)}")


if __name__ == "__main__":
    main(sys.argv[1:])
