"""A targeted disruption. At the paper's size a proof takes a second, and at scale 3 very long."""

from functools import cache

import numpy as np

from rss.model.event import targeted
from rss.model.synthetic import generate


@cache
def hard_network(tiers=2, scale=1):
    network = generate(scale, seed=1, tiers=tiers)
    return network.replace(disrupted=targeted(network, 3_000 * scale, np.random.default_rng(1)))
