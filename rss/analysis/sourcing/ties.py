"""What two suppliers have in common, so that one event might stop both."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from rss.analysis.firms.shared_sources import AREA_KM, NO_VALUE, top_parents
from rss.analysis.groups import text_of
from rss.model.names import fold
from rss.model.network import Flags, Indices, SupplyNetwork
from rss.places.coordinates import distance_km
from rss.places.countries import country_key
from rss.places.placing import can_place, place, source_attributes


class Ties:
    """`groups` numbers each supplier's parent, area, city and country; -1 where it has none."""

    def __init__(self, network: SupplyNetwork) -> None:
        self._network = network

    @cached_property
    def groups(self) -> dict[str, Indices]:
        network, places = self._network, source_attributes(self._network.attributes)
        named = {fold(name): values for name, values in network.attributes.items()}
        parents = [top_parents(network, named["parent"])] if "parent" in named else []
        return {
            "parent": self._numbered(parents, fold),
            "area": self._numbered([named["area"]] if "area" in named else [], fold),
            "city": self._numbered([network.attributes[n] for n in places["city"]], fold),
            "country": self._numbered(
                [network.attributes[n] for n in places["country"]], country_key
            ),
        }

    def _numbered(self, columns: Sequence[Sequence[Any]], key_of: Callable[[str], str]) -> Indices:
        """By the first column that has a value."""
        numbers, keys = np.full(len(self._network.suppliers), -1), dict[str, int]()
        for values in reversed(columns):
            texts = {value: text_of(value) for value in dict.fromkeys(values)}
            known = {
                value: keys.setdefault(key_of(text), len(keys))
                for value, text in texts.items()
                if fold(text) not in NO_VALUE
            }
            own = np.array([known.get(value, -1) for value in values], np.int64)
            numbers = np.where(own >= 0, own, numbers)
        return numbers

    def between(self, one: Indices, other: Indices) -> dict[str, Flags]:
        """For each pair of suppliers, whether they share a parent, an area and a country."""
        same = {name: (n[one] >= 0) & (n[one] == n[other]) for name, n in self.groups.items()}
        country = self.groups["country"]
        close = same["city"] & (same["country"] | (country[one] < 0) | (country[other] < 0))
        if len(one) and can_place(attributes := self._network.attributes):
            needed = np.bincount(np.r_[one, other], minlength=len(country)) > 0
            places = place(attributes, len(needed), needed)
            north, east = places.latitude, places.longitude
            apart = distance_km(north[one], east[one], (north[other], east[other]))
            # Two towns of one name may lie far apart, so a known distance decides.
            close = np.where(np.isnan(apart), close, apart <= AREA_KM)
        return {"parent": same["parent"], "area": same["area"] | close, "country": same["country"]}
