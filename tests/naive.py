"""The model written with plain sets, as an answer that shares no code with rss."""

from itertools import combinations, pairwise


def state(network, down, cascade=False):
    """(operating supplier ids, orphaned product indices, unfilled manufacturer ids)."""
    dense = network.supplies.toarray()
    products = range(len(network.products))
    sources = [{s for i, s in enumerate(network.suppliers) if dense[i, p]} for p in products]
    operating = set(network.suppliers) - set(down)
    while True:
        orphaned = {p for p in products if not sources[p] & operating}
        unfilled = {network.manufacturers[network.required_by[p]] for p in orphaned}
        if not cascade or not operating & unfilled:
            return operating, orphaned, unfilled
        operating -= unfilled


def disrupted(network):
    return {s for s, down in zip(network.suppliers, network.disrupted, strict=True) if down}


def figures(network, recovered=(), theta=0.5, cascade=False):
    """(availability, filling, objective) once `recovered` operate again."""
    _, orphaned, unfilled = state(network, disrupted(network) - set(recovered), cascade)

    def kept(keys, weights, lost):
        total = sum(weights)
        pairs = zip(keys, weights, strict=True)
        return sum(weight for key, weight in pairs if key not in lost) / total if total else 1.0

    availability = kept(range(len(network.products)), network.product_weight, orphaned)
    filling = kept(network.manufacturers, network.manufacturer_weight, unfilled)
    return availability, filling, theta * availability + (1 - theta) * filling


def optimum(network, k=None, budget=None, theta=0.5, include=(), exclude=(), cascade=False):
    """The best objective of any feasible plan, by trying them all; None if there is none."""
    cost = dict(zip(network.suppliers, network.recovery_cost, strict=True))
    free = sorted(disrupted(network) - set(include) - set(exclude))
    plans = ((*include, *more) for n in range(len(free) + 1) for more in combinations(free, n))
    return max(
        (
            figures(network, plan, theta, cascade)[2]
            for plan in plans
            if (k is None or len(plan) <= k)
            and (budget is None or sum(cost[s] for s in plan) <= budget + 1e-9)
        ),
        default=None,
    )


def days_lost(network, back, horizon, cascade=False):
    """(late per product, lost per manufacturer id). `back` maps stopped suppliers to a day."""
    sources = [[] for _ in network.products]
    edges = network.supplies.tocoo()
    for s, p, share in zip(edges.row, edges.col, network.capacity_share, strict=True):
        sources[p].append((network.suppliers[s], float(share)))
    lost = dict.fromkeys(network.manufacturers, 0.0)
    while True:
        out = {s: max(back.get(s, 0), lost.get(s, 0) * cascade) for s in network.suppliers}
        late = []
        for own, stock in zip(sources, network.stock_days, strict=True):
            days = sorted({0, horizon, *(out[s] for s, _ in own if out[s] < horizon)})
            short = sum(
                (end - start) * max(0, 1 - sum(share for s, share in own if out[s] <= start))
                for start, end in pairwise(days)
            )
            late.append(max(0.0, short - stock))
        before, lost = lost, dict.fromkeys(lost, 0.0)
        for owner, days in zip(network.required_by, late, strict=True):
            lost[network.manufacturers[owner]] = max(lost[network.manufacturers[owner]], days)
        if all(lost[m] - before[m] < 1e-12 for m in lost):
            return late, lost


def unaided(network):
    """The day on which each disrupted supplier is back by itself."""
    days = dict(zip(network.suppliers, network.recovery_days, strict=True))
    return {s: days[s] for s in disrupted(network)}


def timed_figures(network, back, horizon, theta, cascade=False):
    """(objective, lost value)."""
    late, lost = days_lost(network, back, horizon, cascade)
    lost = [lost[m] for m in network.manufacturers]

    def kept(days, weights):
        total = sum(weights) * horizon
        return 1 - sum(d * w for d, w in zip(days, weights, strict=True)) / total if total else 1

    money = network.is_given("value_per_day").any()
    filling = kept(lost, network.value_per_day if money else network.manufacturer_weight)
    value = sum(d * v for d, v in zip(lost, network.value_per_day, strict=True))
    return theta * kept(late, network.product_weight) + (1 - theta) * filling, value
