"""What an answer in units costs beside reading its tables: the car plant, from its files.

Run it with `python benchmarks/units.py`. Each row is a whole command in a process of its own, with
start-up. Its time is the median of the CPU seconds of all its threads and children. The rounds take
the commands in turn, so that a slow minute of the machine hits all alike. It fails if a loss
differs from the known answer.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

PLANT = Path(__file__).resolve().parents[2] / "shared" / "data" / "car-plant"
TABLES = ("bom.csv.gz", "vendors.csv", "stock.csv", "orders.csv.gz", "shipments.csv")
SURVEY = """supplier,disrupted,recovery_days,help_days
Engine supplier,yes,30,6
Gearbox supplier,yes,20,4
Seat parts supplier,yes,25,8
Battery cell supplier,yes,14,5
"""
LOST_UNITS = 50_000
LOST_UNITS_WITH_ONE_TEAM = 22_554.5
ROUNDS = 5
READING = "load --dry-run"


def commands(files):
    """Map each row's title to the arguments of its command."""
    question = ["--horizon", "60", *(word for file in files for word in ("--input", file))]
    return {
        READING: ["load", *files, "--dry-run"],
        "status": ["status", *question],
        "status --json": ["status", *question, "--json"],
        "status --ration": ["status", *question, "--ration"],
        "optimize": ["optimize", *question, "--teams", "1"],
        "optimize --json": ["optimize", *question, "--teams", "1", "--json"],
    }


def measure(arguments, folder):
    """Run one command, and return its output, its CPU seconds and its peak memory in MB."""
    output = folder / "output"
    environment = {**os.environ, "RSS_TODAY": "2027-03-01", "RSS_HOME": str(folder / "home")}
    with output.open("wb") as file:
        command = [sys.executable, "-m", "rss", *arguments]
        process = subprocess.Popen(command, stdout=file, stderr=subprocess.DEVNULL, env=environment)
        _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode == 0, arguments
    return output.read_text("utf-8"), usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def check_answers(outputs):
    """Check the two losses against the known answers."""
    assert round(json.loads(outputs["status --json"])["lost_units"], 1) == LOST_UNITS
    after = json.loads(outputs["optimize --json"])["after"]
    assert round(after["lost_units"], 1) == LOST_UNITS_WITH_ONE_TEAM


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "survey.csv").write_text(SURVEY, "utf-8")
        rows = commands([*(str(PLANT / table) for table in TABLES), str(folder / "survey.csv")])
        # The first round is not timed, since it may have to compile the search.
        check_answers({title: measure(arguments, folder)[0] for title, arguments in rows.items()})
        seconds = {title: [] for title in rows}
        memory = dict.fromkeys(rows, 0.0)
        for _ in range(ROUNDS):
            for title, arguments in rows.items():
                _, cpu, peak = measure(arguments, folder)
                seconds[title].append(cpu)
                memory[title] = max(memory[title], peak)

    reading = statistics.median(seconds[READING])
    print("| Command | CPU seconds | Times the reading | Peak MB |\n|---|---|---|---|")
    for title, times in seconds.items():
        median = statistics.median(times)
        print(f"| `{title}` | {median:.2f} | {median / reading:.1f} | {memory[title]:.0f} |")


if __name__ == "__main__":
    main()
