"""The model written with plain sets, as an answer that shares no code with rss."""

from itertools import combinations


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
