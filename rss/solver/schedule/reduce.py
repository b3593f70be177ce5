"""Shrink a model without changing the loss of its best schedule."""

from dataclasses import replace

import numpy as np

from rss.solver.schedule.model import Model

_DOMINANCE_WORK = 20_000_000  # pairs of sources of one need; with more, no job is struck out


def reduced(model: Model) -> Model:
    return _without_twin_needs(_without_dominated_jobs(_without_twin_needs(model)))


def _without_twin_needs(model: Model) -> Model:
    """Of a line's needs that differ only in stock, the one with the least stops it longest."""
    # Sums of random 64-bit keys, one for each source with its share, tell the needs apart.
    edges = model.sources.tocoo()
    share = np.unique(edges.data, return_inverse=True)[1]
    kind = np.unique(share * edges.shape[1] + edges.col, return_inverse=True)[1]
    keys = np.zeros(len(model.line), np.uint64)
    np.add.at(
        keys,
        edges.row,
        np.random.default_rng(0).integers(2**64, size=len(kind), dtype=np.uint64)[kind],
    )
    alike = (model.latest, model.gap, keys, model.line)
    order = np.lexsort((model.stock, *alike))
    is_first = np.ones(len(order), bool)
    is_first[1:] = np.any([column[order][1:] != column[order][:-1] for column in alike], axis=0)
    starts = np.flatnonzero(is_first | (np.diff(model.stock[order], prepend=0) != 0))
    worth = np.add.reduceat(model.need_worth[order], starts)
    stays = is_first[starts] | (worth > 0)
    needs = order[starts[stays]]
    return replace(
        model,
        sources=model.sources[needs],
        need_worth=worth[stays],
        **{name: getattr(model, name)[needs] for name in ("line", "gap", "stock", "latest")},
    )


def _without_dominated_jobs(model: Model) -> Model:
    """A job is needless if another meets all its needs in full, no slower and at no more cost."""
    covers = model.feeds[: model.jobs]
    sizes = np.diff(covers.indptr)
    if (np.bincount(covers.indices).astype(float) ** 2).sum() > _DOMINANCE_WORK:
        return model
    in_full = (covers >= 1).astype(np.int32)
    pairs = ((covers > 0).astype(np.int32) @ in_full.T).tocoo()
    job, rival = pairs.row, pairs.col
    days, cost = model.days, model.cost
    place = np.argsort(np.lexsort((-np.diff(in_full.indptr), cost, days)))  # of twins, one stays
    beaten = (pairs.data == sizes[job]) & (place[rival] < place[job]) & (cost[rival] <= cost[job])
    # `latest` holds the day on which a source that meets a need in full is back by itself.
    may_go = np.diff(in_full.indptr) == sizes
    nodes = np.ones(model.sources.shape[1], bool)
    nodes[job[beaten & may_go[job]]] = False
    jobs = nodes[: model.jobs]
    return replace(
        model,
        suppliers=model.suppliers[jobs],
        days=days[jobs],
        cost=cost[jobs],
        back=model.back[nodes[: len(model.back)]],
        sources=model.sources[:, np.flatnonzero(nodes)],
    )
