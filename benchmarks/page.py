"""docs/benchmarks.md, whose sections `solver` and `schedule` write."""

import os
import platform
import re
from pathlib import Path

PAGE = Path(__file__).resolve().parents[1] / "docs/benchmarks.md"


def table(header: str, rows: list[list[object]]) -> str:
    lines = [header.split(" | "), ["---"] * (header.count("|") + 1), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def hardware() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    return (
        f"{os.cpu_count()} cores, {found[1] if found else platform.machine()}, {platform.system()}"
    )


def write(title: str, command: str, text: str) -> None:
    """Replace the section of this title, or add it at the end."""
    introduction, *sections = PAGE.read_text().split("\n## ")
    bodies = dict(section.split("\n", 1) for section in sections)
    bodies[title] = f"\n`python benchmarks/{command}` ({hardware()})\n\n{text}\n"
    PAGE.write_text(introduction + "".join(f"\n## {key}\n{body}" for key, body in bodies.items()))
