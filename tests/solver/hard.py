"""A disruption of the paper's size. Its proofs take a second up to K = 30, and long at K = 70."""

from functools import cache

import numpy as np

from rss.model.disruptions import targeted
from rss.model.synthetic import generate


@cache
def hard_network(tiers=2):
    network = generate(seed=1, tiers=tiers)
    return network.replace(disrupted=targeted(network, 3_000, np.random.default_rng(1)))
