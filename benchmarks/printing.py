"""Print a benchmark's result. docs/benchmarks.md sums the results up."""

import os
import platform
import re
from pathlib import Path


def table(header: str, rows: list[list[object]]) -> str:
    """Write a Markdown table. `header` holds the titles with " | " between them."""
    titles = header.split(" | ")
    lines = [titles, ["---"] * len(titles), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def hardware() -> str:
    """Name this machine's cores, processor and operating system."""
    processor = platform.machine()
    cpuinfo = Path("/proc/cpuinfo")
    if cpuinfo.exists():
        found = re.search(r"model name\s*: (.*)", cpuinfo.read_text())
        processor = found[1] if found else processor
    return f"{os.cpu_count()} cores, {processor}, {platform.system()}"


def print_result(title: str, text: str) -> None:
    """Print a result under its title and this machine's hardware."""
    print(f"\n{title} ({hardware()})\n\n{text}", flush=True)
