"""The kinds of part in a network, and which of them have like names."""

import re
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from rss.analysis.sourcing.sparse import Neighbours, nearest, tally, with_values
from rss.model.names import fold
from rss.model.network import Indices, SupplyNetwork

_WORD = re.compile(r"[^\W\d_]{3,}")
_NAMESAKES = 20
_LEAST_LIKENESS = 0.25  # the cosine of two parts' names, with each word weighted by its rarity


@dataclass(frozen=True)
class Parts:
    """The kinds of part: products of equal name, across manufacturers."""

    of_product: Indices
    names: list[str]

    @classmethod
    def of(cls, network: SupplyNetwork) -> "Parts":
        key, places = str if network.exact_names else fold, dict[str, int]()
        names, number = list[str](), {}
        for name in dict.fromkeys(network.products):
            number[name] = places.setdefault(key(name), len(places))
            if len(names) < len(places):
                names.append(name)
        return cls(np.array([number[name] for name in network.products], np.int64), names)

    def by_name(self) -> Neighbours:
        """The parts whose names share rare words, as "Wheel bearing" and "Shaft bearing" do."""
        words: dict[str, int] = {}
        pairs = [
            (part, words.setdefault(word, len(words)))
            for part, name in enumerate(self.names)
            for word in dict.fromkeys(_WORD.findall(fold(name)))
        ]
        part, word = np.array(pairs, np.int64).reshape(-1, 2).T
        uses: csr_array = tally(part, word, (len(self.names), len(words)))
        rarity = np.log(len(self.names) / np.bincount(word)[uses.indices])
        return nearest(with_values(uses, rarity), _NAMESAKES, _LEAST_LIKENESS)
