"""Measure `rss alternatives` and `rss harden`, each beside the plain way.

Run it with `python benchmarks/sourcing [ranking speed harden peer]`.
"""

import os
import sys

import hardening
import ranking

PARTS = {
    "ranking": ranking.skill,
    "speed": ranking.speed,
    "harden": hardening.ours,
    "peer": hardening.peer,
}

if __name__ == "__main__":
    wanted = sys.argv[1:] or list(PARTS)
    if unknown := set(wanted) - PARTS.keys():
        sys.exit(f"There is no part {min(unknown)!r}. The parts are {', '.join(PARTS)}.")
    for name, part in PARTS.items():
        if name in wanted:
            print(f"\n{name}", flush=True)
            part()
    os._exit(0)  # without waiting for HiGHS
