"""The model as a 0-1 program, which the bound relaxes and the proof solves."""

from dataclasses import dataclass
from itertools import starmap

import numpy as np
from scipy.sparse import csr_array

from rss.model.network import Indices, Numbers
from rss.solver.selection.model import Model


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
    candidates, needs = model.covers.shape
    first_need, first_gate = candidates, candidates + needs  # columns
    each_need, each_input = np.arange(needs), 1 + needs + np.arange(model.inputs.nnz)
    entries = [  # rows, columns and their factor
        (np.zeros(candidates, int), np.arange(candidates), model.cost / unit),
        # A need is met only if a candidate covers it or a gate feeds it.
        (1 + each_need, first_need + each_need, 1.0),
        (1 + model.covers.indices, _rows(model.covers), -1.0),
        (1 + model.feeds.indices, first_gate + _rows(model.feeds), -1.0),
        # A gate is open only if each of its inputs is met.
        (each_input, first_gate + _rows(model.inputs), 1.0),
        (each_input, first_need + model.inputs.indices, -1.0),
    ]
    row, column, factor = map(
        np.concatenate, zip(*starmap(np.broadcast_arrays, entries), strict=True)
    )
    worth = np.r_[np.zeros(candidates), model.need_worth, model.gate_worth]
    limits = np.r_[budget / unit, np.zeros(needs + len(each_input))]
    places = (row.astype(np.int32), column.astype(np.int32))
    return Mip(worth, csr_array((factor, places), shape=(len(limits), len(worth))), limits)


def _rows(matrix: csr_array) -> Indices:
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
