"""Write a benchmark's own section of docs/benchmarks.md."""

import os
import platform
import re
from pathlib import Path

PAGE = Path(__file__).resolve().parents[1] / "docs/benchmarks.md"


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


def write(title: str, command: str, text: str) -> None:
    """Replace the section of this title, or add it at the end."""
    introduction, *sections = PAGE.read_text().split("\n## ")
    bodies = dict(section.split("\n", 1) for section in sections)
    bodies[title] = f"\n`python benchmarks/{command}` ({hardware()})\n\n{text}\n"
    written = [f"\n## {heading}\n{body}" for heading, body in bodies.items()]
    PAGE.write_text(introduction + "".join(written))
