"""What the range and the calls cost, beside a whole plain `rss status --horizon`.

Run it with `python benchmarks/uncertainty.py`. The networks are synthetic. Their largest suppliers
are disrupted, since those reach the most needs. In the uncertain event, every other one is only
suspected, and each has a range of half to one and a half times its days. Each time is the median of
the CPU seconds of a whole command, and the rounds take the commands in turn.
"""

import json
import statistics
import tempfile
from pathlib import Path

import numpy as np
from units import measure

import rss

UNCERTAIN_SUPPLIERS = 1_500  # at the paper's size
SCALES = (1, 10)
ROUNDS = 3


def events(scale):
    """Return a network with a plain event, and with the same one as it is first known."""
    network = rss.generate(scale, times=True)
    largest = np.argsort(-np.diff(network.supplies.indptr), kind="stable")
    down = np.isin(np.arange(len(largest)), largest[: UNCERTAIN_SUPPLIERS * scale])
    plain = network.replace(disrupted=down)
    uncertain = plain.replace(
        chance=np.where(down & (down.cumsum() % 2 == 0), 0.5, np.nan),
        recovery_days_spread=np.where(down, network.recovery_days / 2, np.nan),
    )
    return {"plain": plain, "uncertain": uncertain}


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        commands = {}
        for scale in SCALES:
            for kind, network in events(scale).items():
                file = folder / f"{kind}-{scale}.csv"
                rss.export(network, file)
                commands[scale, kind] = [
                    "status",
                    "--horizon",
                    "60",
                    "--json",
                    "--input",
                    str(file),
                ]
        seconds = {key: [] for key in commands}
        calls = {}
        for _ in range(ROUNDS):
            for key, arguments in commands.items():
                output, cpu_seconds, _ = measure(arguments, folder)
                seconds[key].append(cpu_seconds)
                calls[key] = len(json.loads(output)["calls"])
    median = {key: statistics.median(own) for key, own in seconds.items()}
    for scale in SCALES:
        plain, uncertain = median[scale, "plain"], median[scale, "uncertain"]
        print(f"x{scale}: {uncertain:.2f} s against {plain:.2f} s: {uncertain / plain:.2f}x")
        print(f"  {calls[scale, 'uncertain']:,} calls")
    added = [median[scale, "uncertain"] - median[scale, "plain"] for scale in SCALES]
    print(f"Range and calls add {added[0]:.2f} s and {added[1]:.2f} s: {added[1] / added[0]:.1f}x")


if __name__ == "__main__":
    main()
