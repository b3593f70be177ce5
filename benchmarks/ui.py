"""How long the page of `rss ui` takes, from a click in Chromium to the painted answer.

    python -m benchmarks.ui [SCALE...]

The networks are synthetic: `rss.generate(SCALE, times=True)`, each supplier at a random place, and
the 3,000 x SCALE largest stopped, which is the paper's hardest case. Neo4j is a throw-away one.
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import rss
from rss.model.event import targeted
from tests.chromium import open_page
from tests.server import local_server
from tests.web.serving import Tab, serving

CLICKS = 7
# The fields to fill, in this order, and words of the plan that then appears.
QUESTIONS = {
    "K = 20": ({"Days to look ahead": "", "Suppliers to help": 20}, "to restore"),
    "3 teams, 60 days": ({"Suppliers to help": "", "Teams": 3}, "with 3 teams"),
}
# Seconds until the count of stopped suppliers has changed, a plan is shown, and the search ends.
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
  const first = await painted(() => isCurrent(".answer"));
  return [damage, first, await painted(() => search.matches(".hidden"))];
}"""


def network_of(scale: float) -> rss.SupplyNetwork:
    """Generate a network with times and random places, and stop its largest suppliers."""
    network = rss.generate(scale, times=True)
    rng = np.random.default_rng(0)
    count = len(network.suppliers)
    places = {"latitude": rng.uniform(20, 55, count), "longitude": rng.uniform(-10, 140, count)}
    attributes = {name: values.round(3).tolist() for name, values in places.items()}
    return network.replace(
        attributes=attributes, disrupted=targeted(network, int(3_000 * scale), rng)
    )


def measure(tab: Tab) -> None:
    """Time some clicks on switches for each question, and then one Save."""
    for question, (fields, words) in QUESTIONS.items():
        for label, value in fields.items():
            tab.fill(label, value)
        tab.page.wait_for_timeout(1000)
        tab.sees(words, ".answer")
        runs = []
        for row in range(CLICKS):
            runs.append(tab.page.get_by_role("switch").nth(row).evaluate(TIMED_CLICK))
            tab.page.wait_for_timeout(300)  # the next click may find the curve still at work
        for position, what in enumerate(("damage", "first plan", "final plan")):
            seconds = [run[position] for run in runs]
            median = statistics.median(seconds)
            print(f"  {question}, {what}: median {median:.2f} s, worst {max(seconds):.2f} s")
    start = time.perf_counter()
    tab.press("Save")
    tab.page.get_by_text("As saved in the graph").wait_for(timeout=600_000)
    print(f"  save: {time.perf_counter() - start:.1f} s", flush=True)


def main(scales: list[float]) -> None:
    """Load a network of each scale, serve its page, and print the times."""
    with tempfile.TemporaryDirectory() as folder, local_server(Path(folder)) as server:
        login = server.start()
        for scale in scales:
            name, network = f"scale {scale:g}", network_of(scale)
            with rss.connect(login.uri, password=login.password, network=name) as graph:
                graph.load(network)
            with (
                serving("--network", name, home=folder, credentials=login) as process,
                open_page() as page,
            ):
                Tab(page, process.url)  # the first tab loads the search
                start = time.perf_counter()
                page.reload()
                page.locator(".total").first.wait_for(timeout=600_000)
                print(f"{name}, {len(network.suppliers):,} suppliers")
                print(f"  open a tab: {time.perf_counter() - start:.1f} s", flush=True)
                measure(Tab(page, process.url))


if __name__ == "__main__":
    main([float(scale) for scale in sys.argv[1:]] or [1, 10])
