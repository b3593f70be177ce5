"""The two plain rankings that ours is held against, on dense matrices."""

import numpy as np


def cosines(sets, power):
    unit = sets / np.maximum(np.sqrt(sets.sum(axis=1, keepdims=True)), 1)
    similar = (unit @ unit.T) ** power
    np.fill_diagonal(similar, 0)
    return similar


def plain_ranks(network, hidden):
    """The rank of each hidden row by counting and by the blend; infinite for an unseen supplier.

    The blend is (similar buyers' purchases of the part) x (the buyer's purchases of similar
    parts), with cosines cubed and squared, and a floor of plain counts under each.
    """
    names, part = np.unique(network.products, return_inverse=True)
    buyer, sources = network.required_by, network.sources.astype(np.float32)
    edges = sources.tocoo()
    by_part = np.zeros((len(names), sources.shape[1]), np.float32)
    by_buyer = np.zeros((len(network.manufacturers), sources.shape[1]), np.float32)
    np.add.at(by_part, (part[edges.row], edges.col), 1)
    np.add.at(by_buyer, (buyer[edges.row], edges.col), 1)
    like_buyer, like_part = cosines(np.sign(by_buyer), 3), cosines(np.sign(by_part), 2)
    product = {
        (network.manufacturers[m], p): n
        for n, (m, p) in enumerate(zip(buyer, network.products, strict=True))
    }
    supplier = {name: n for n, name in enumerate(network.suppliers)}
    others = {}
    for m, p, s in hidden:
        others.setdefault(product[m, p], []).append(supplier.get(s, -1))
    ranks = {"counting": [], "blend": []}
    for p, wanted in others.items():
        same_part, same_buyer = np.flatnonzero(part == part[p]), np.flatnonzero(buyer == buyer[p])
        peers = like_buyer[buyer[p], buyer[same_part]] @ sources[same_part]
        own = like_part[part[p], part[same_buyer]] @ sources[same_buyer]
        count, bought = by_part[part[p]], by_buyer[buyer[p]]
        blend = (peers + 0.01 * count + 0.001) * (own + 0.01 * bought + 0.02)
        rivals = np.ones(len(count), bool)
        rivals[[*sources[[p]].indices, *(s for s in wanted if s >= 0)]] = False
        for name, score in (("counting", count), ("blend", blend)):
            for s in wanted:
                ahead = (score[rivals] > score[s]).sum() + (score[rivals] == score[s]).sum() / 2
                ranks[name].append(1 + ahead if s >= 0 else np.inf)
    return {name: np.array(found) for name, found in ranks.items()}
