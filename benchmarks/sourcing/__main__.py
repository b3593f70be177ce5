"""Measure `rss alternatives` and `rss harden`, each beside the plain way.

Run it with `python benchmarks/sourcing [PART...]`. The parts are ranking and speed.
"""

import sys

import ranking

PARTS = {"ranking": ranking.skill, "speed": ranking.speed}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        print(f"\n{part}", flush=True)
        PARTS[part]()
