"""No proof is false: not on near ties, and not when HiGHS errs."""

import subprocess
import sys
from collections import Counter
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.sparse import csr_array

from rss.solver.selection import proof, simplex
from rss.solver.selection.chains import within_budget
from tests.solver.near_ties import check_proofs, tangled, values_of_all_plans


@pytest.mark.slow
def test_proofs_agree_with_brute_force():
    counts = sum(map(check_proofs, range(200)), Counter())
    assert counts["branched"] > 100
    assert counts["near_ties"] > 20


def chained(seed):
    """Return a model in which some needs come from one gate alone, in chains and cycles."""
    model, budget = tangled(seed)
    rng, feeds = np.random.default_rng(seed), np.zeros(model.feeds.shape, bool)
    fed = np.flatnonzero(rng.random(feeds.shape[1]) < 0.3)
    feeds[rng.integers(len(feeds), size=len(fed)), fed] = True
    covers = model.covers.toarray() & ~(feeds.any(axis=0) & (rng.random(feeds.shape[1]) < 0.8))
    return replace(model, covers=csr_array(covers), feeds=csr_array(feeds)), budget


def test_shrinking_a_cascade_changes_no_plan_within_the_budget():
    shrunk = 0
    for seed in range(150):
        model, budget = chained(seed)
        smaller = within_budget(model, budget)
        shrunk += len(smaller.gate_worth) < len(model.gate_worth)
        assert (values_of_all_plans(smaller, budget) == values_of_all_plans(model, budget)).all()
    assert shrunk > 30


def test_merging_chains_changes_no_plan_at_all():
    merged = 0
    for seed in range(150):
        model, _ = chained(seed)
        budget = int(model.cost.sum())  # so that no gate is too dear
        smaller = within_budget(model, budget)
        merged += smaller.size < model.size
        assert (values_of_all_plans(smaller, budget) == values_of_all_plans(model, budget)).all()
    assert merged > 30


def test_proofs_hold_when_no_further_node_may_wait(monkeypatch):
    monkeypatch.setattr(proof, "PROOF", proof.PROOF._replace(waiting_columns=60))
    assert sum(map(check_proofs, range(300, 320)), Counter())["branched"] > 10


@pytest.mark.parametrize("fault", ["prices", "point", "status"])
def test_wrong_answers_from_highs_make_no_proof_false(fault, monkeypatch):
    seeds, rng = range(400, 406), np.random.default_rng(0)
    module, solver = simplex.load_highs()

    class Wrong(solver):
        def getSolution(self):
            true = super().getSolution()
            point, duals = np.array(true.col_value), np.array(true.row_dual)
            if fault == "prices" and rng.random() < 0.4:
                duals = duals * rng.uniform(0.5, 1.2) + rng.normal(0, 5, len(duals))
            if fault == "point" and rng.random() < 0.4:
                point = rng.integers(2, size=len(point)).astype(float)
            return SimpleNamespace(col_value=point, row_dual=duals)

        def getModelStatus(self):
            wrong = fault == "status"
            return module.HighsModelStatus.kInfeasible if wrong else super().getModelStatus()

        def getDualRay(self):
            # With no true ray at all, a proof would try every plan in a box that holds none.
            if rng.random() < 0.4:
                return None, True, rng.normal(size=self.getNumRow())
            return super().getDualRay()

    monkeypatch.setattr(simplex, "load_highs", lambda: (module, Wrong))
    assert sum(map(check_proofs, seeds), Counter())["branched"] > 2


def test_a_proof_does_without_highspy_where_that_cannot_load():
    script = (
        "import sys; sys.modules['highspy'] = None;"
        "from tests.solver.near_ties import check_proofs;"
        "print(sum(check_proofs(seed)['branched'] for seed in range(10)))"
    )
    assert int(subprocess.check_output([sys.executable, "-c", script])) > 3
