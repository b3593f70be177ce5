"""Solve a 0-1 program with HiGHS. Run as a script, it talks in pickles on its standard streams.

It imports nothing of rss, so that the process which `--method exact` starts is ready at once.
"""

import math
import os
import pickle
import sys
import threading
from collections.abc import Callable
from typing import Any

import numpy as np

Report = Callable[[Any, float], None]  # a solution or None, and a bound on the objective

_SCALE = 1e6  # lifts the objective well above the solver's absolute tolerances


def run(problem: dict[str, Any], report: Report) -> None:
    """Maximise `worth`, with `rows` at most `limits`, from the solution `start`."""
    import highspy

    worth, limits, (starts, columns, values) = problem["worth"], problem["limits"], problem["rows"]
    highs, count = highspy.Highs(), len(worth)
    options = {"output_flag": False, "mip_rel_gap": 0.0, "mip_feasibility_tolerance": 1e-8}
    for name, value in (options | problem["options"]).items():
        highs.setOptionValue(name, value)
    every = np.arange(count, dtype=np.int32)
    highs.addVars(count, np.zeros(count), np.ones(count))
    highs.changeColsCost(count, every, -_SCALE * worth)
    highs.changeColsIntegrality(count, every, np.ones(count, np.uint8))
    unbounded = np.full(len(limits), -np.inf)
    highs.addRows(len(limits), unbounded, limits, len(values), starts[:-1], columns, values)
    highs.setSolution(count, every, problem["start"])

    lowest = math.inf

    def on_bound(event: Any) -> None:
        nonlocal lowest
        if (bound := -event.data_out.mip_dual_bound / _SCALE) < lowest:
            report(None, lowest := bound)

    highs.cbMipInterrupt.subscribe(on_bound)
    highs.cbMipImprovingSolution.subscribe(
        lambda event: report(np.array(event.data_out.mip_solution) > 0.5, math.inf)
    )
    highs.run()
    status = highspy.HighsModelStatus
    if highs.getModelStatus() in (status.kOptimal, status.kSolutionLimit, status.kTimeLimit):
        solution = np.array(highs.getSolution().col_value) > 0.5
        report(solution if len(solution) else None, -highs.getInfo().mip_dual_bound / _SCALE)


def _send(solution: Any, bound: float) -> None:
    pickle.dump((solution, bound), sys.stdout.buffer)
    sys.stdout.buffer.flush()


def _leave_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    given = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_leave_with_parent, daemon=True).start()
    run(given, _send)
