"""A 0-1 program, set up in HiGHS or CP-SAT: maximise worth @ x with rows @ x <= limits.

Each is imported where it is used, since the two cannot share a process.
"""

import numpy as np


def in_highs(worth, rows, limits, **options):
    """Ready to run. It minimises -worth."""
    import highspy

    highs, count = highspy.Highs(), len(worth)
    for name, value in {"output_flag": False, **options}.items():
        highs.setOptionValue(name, value)
    every = np.arange(count, dtype=np.int32)
    highs.addVars(count, np.zeros(count), np.ones(count))
    highs.changeColsCost(count, every, -worth)
    highs.changeColsIntegrality(count, every, np.ones(count, np.uint8))
    lower = np.full(len(limits), -np.inf)
    highs.addRows(len(limits), lower, limits, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
    return highs


def in_cp_sat(worth, rows, limits, **parameters):
    """The model and its solver. All numbers must be whole."""
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    variables = [model.new_bool_var("") for _ in worth]
    total = cp_model.LinearExpr.weighted_sum
    for start, end, limit in zip(rows.indptr, rows.indptr[1:], limits, strict=False):
        terms = [variables[column] for column in rows.indices[start:end]]
        model.add(total(terms, rows.data[start:end].astype(int).tolist()) <= int(limit))
    model.maximize(total(variables, worth.astype(int).tolist()))
    for name, value in parameters.items():
        if isinstance(value, list):
            getattr(solver.parameters, name).extend(value)
        else:
            setattr(solver.parameters, name, value)
    return model, solver
