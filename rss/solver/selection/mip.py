"""The model as a 0-1 program, which the bound relaxes and the proof solves."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import block_array, csr_array, eye_array

from rss.model.network import Numbers
from rss.solver.selection.model import Model, incidence


@dataclass(frozen=True)
class Mip:
    """Maximise `worth @ x` with `rows @ x <= limits` and x between 0 and 1.

    The columns are the candidates, the needs and the gates. The first row is the budget. A cycle
    may hold itself up, just as it does in a cascade.
    """

    worth: Numbers
    rows: csr_array
    limits: Numbers


def mip_of(model: Model, budget: int, unit: float = 1.0) -> Mip:
    """The budget row counts costs in multiples of `unit`."""
    needs, gates = len(model.need_worth), len(model.gate_worth)
    inputs = model.inputs.tocoo()
    pairs = np.arange(inputs.nnz)
    rows = block_array(
        [
            [csr_array(model.cost[None, :] / unit), None, None],
            # A need is met only if a candidate covers it or a gate feeds it.
            [-model.covers.T.astype(float), eye_array(needs), -model.feeds.T.astype(float)],
            # A gate is open only if each of its inputs is met.
            [
                None,
                -incidence(pairs, inputs.col, (inputs.nnz, needs)).astype(float),
                incidence(pairs, inputs.row, (inputs.nnz, gates)),
            ],
        ],
        format="csr",
    )
    limits = np.zeros(rows.shape[0])
    limits[0] = budget / unit
    return Mip(np.r_[np.zeros(len(model.cost)), model.need_worth, model.gate_worth], rows, limits)
