"""Select suppliers by a pattern, by conditions and by an area. A supplier must meet them all.

`suppliers`, `disrupt` and `restore` share this. After an earthquake, a supplier whose place is not
known may be hit as well as any other. So a selection also counts and names those of which the data
cannot tell.

With units, the company's own assemblies are found only by name: by a pattern, `id=` or `name=`.
"""

from __future__ import annotations

import fnmatch
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from rss.analysis.find.conditions import (
    CheckedWhere,
    Where,
    apply_condition,
    checked_where,
    conditions_in,
)
from rss.errors import InputError, UsageError
from rss.messages import supplier_search as messages
from rss.messages.message import Message
from rss.model.bill import outside_suppliers
from rss.model.names import fold, near
from rss.model.network import Flags, SupplyNetwork, supplier_at
from rss.places.areas import Area, Circle, area_of
from rss.places.countries import is_country_attribute
from rss.places.geonames import region_towns_of_all_countries
from rss.places.placing import OUT_OF_RANGE, SWAPPED, Places, can_place, place
from rss.places.spelling import unaccented
from rss.wording import labelled


@dataclass(frozen=True)
class Selection:
    """The suppliers that a `Selector` found.

    `unknown` and `unplaced` are about those that nothing rules out, but of which one cannot tell.
    """

    flags: Flags
    words: list[str]  # each completes "suppliers ...", as "with country = JP" does
    attributes: list[str]  # those that the conditions name
    warnings: list[str]
    unknown: dict[str, int]  # attribute -> how many lack the country or number that was asked for
    unplaced: Flags | None  # None if no area was asked for, like `places`
    places: Places | None


@dataclass(frozen=True)
class Selector:
    """What a caller asks of a supplier. `rss.suppliers` explains each part."""

    pattern: str = ""
    where: CheckedWhere = field(default_factory=list)
    area: Area | None = None

    @classmethod
    def of(
        cls,
        pattern: str | None = None,
        where: Where | None = None,
        near: object = None,
        km: float | None = None,
        area: object = None,
        intensity: float | str | None = None,
        *,
        layer: str | None = None,
    ) -> Selector:
        """Check a caller's arguments and read the area, before any network is touched."""
        if not isinstance(pattern, str | None):
            raise UsageError(messages.pattern_is_no_text(repr(pattern)))
        return cls(
            pattern=(pattern or "").strip(),
            where=checked_where(where),
            area=area_of(near, km, area, intensity, layer),
        )

    def __bool__(self) -> bool:
        """Tell whether anything is asked at all."""
        return bool(self.pattern or self.where or self.area)

    @property
    def only_area(self) -> Area | None:
        """The area, if nothing else is asked. Suppliers far from it then need not be read."""
        if self.pattern or self.where:
            return None
        return self.area

    def select(
        self,
        network: SupplyNetwork,
        *,
        strict: bool,
        elsewhere: int = 0,
        outside: Flags | None = None,
    ) -> Selection:
        """Find the suppliers that meet the pattern, the conditions and the area.

        Args:
            network: It needs its suppliers only.
            strict: Whether a pattern or a condition that finds nobody is an error, or a warning.
                The same goes for an area with no town in it, whose coordinates look swapped.
            elsewhere: How many suppliers `network` lacks, all well placed outside the area.
            outside: Its `outside_suppliers`, which a network of suppliers alone cannot tell.
        """
        if outside is None:
            outside = outside_suppliers(network)
        search = _SupplierSearch(network, outside)
        if self and not self._is_by_name(network):
            search.selected &= outside
        if self.pattern:
            search.keep_like(self.pattern)
        search.keep_meeting(self.where, find_unset=not strict)
        if strict:
            nobody_meets_where = bool(self.where) and not search.selected.any()
            if search.not_found or nobody_meets_where:
                raise InputError(search.why_nobody())
        if self.area:
            search.keep_inside(self.area, elsewhere, strict)
        return search.selection()

    def _is_by_name(self, network: SupplyNetwork) -> bool:
        """Tell whether the caller names the suppliers, and does not only describe them."""
        conditions = conditions_in(self.where, network)
        return bool(self.pattern) or any(condition.is_by_name for condition in conditions)


class _SupplierSearch:
    """A selection in the making. It starts with all suppliers, and each step keeps some."""

    def __init__(self, network: SupplyNetwork, outside: Flags) -> None:
        """Start with every supplier selected. Only an `outside` one can be in doubt."""
        self._network = network
        self.selected = np.ones(len(network.suppliers), bool)
        self.not_found: list[str] = []  # a message for each pattern or value that nobody has
        self._possible = outside.copy()  # selected, or not ruled out for lack of a value
        self._unknown: dict[str, Flags] = {}  # by attribute
        self._words: list[str] = []
        self._area_warnings: list[str] = []
        self._places: Places | None = None

    def keep_like(self, pattern: str) -> None:
        """Keep the suppliers whose id or name fits a pattern."""
        fits = _fitting(self._network, pattern)
        self.selected &= fits
        self._possible &= fits
        self._words.append(f"like {pattern!r}")
        if not fits.any():
            guesses = near(pattern, self._network.supplier_names)
            self.not_found.append(messages.pattern_fits_no_supplier(pattern, guesses))

    def keep_meeting(self, where: CheckedWhere, find_unset: bool) -> None:
        """Keep the suppliers that meet every condition. See `apply_condition` for `find_unset`."""
        for condition in conditions_in(where, self._network):
            outcome = apply_condition(self._network, condition, find_unset)
            self.selected &= outcome.met
            self._possible &= outcome.met | outcome.unknown
            self._words.append(f"with {condition}")
            self.not_found += outcome.not_found
            unknown_so_far = self._unknown.get(condition.key, False)
            self._unknown[condition.key] = outcome.unknown | unknown_so_far

    def keep_inside(self, area: Area, elsewhere: int, strict: bool) -> None:
        """Keep the suppliers in an area. `Selector.select` explains the other arguments."""
        network = self._network
        places = place(network.attributes, len(network.suppliers))
        _check_places(network, places, elsewhere)
        inside = area.holds(places.latitude, places.longitude)
        self._area_warnings = [*area.warnings, *self._near_miss_warnings(area, places, inside)]
        if not inside.any():
            swap_warnings = _swap_warnings(area, places)
            if swap_warnings and strict and not _holds_a_town(area):
                raise InputError(swap_warnings[0])
            self._area_warnings += swap_warnings
        self._area_warnings += place_warnings(network, places)
        self.selected &= inside
        self._possible &= inside | ~places.placed
        self._words.append(area.words)
        self._places = places

    def _near_miss_warnings(self, area: Area, places: Places, inside: Flags) -> list[str]:
        """Name the suppliers that only another layer holds, or only the whole intensity class."""
        warnings: list[str] = []
        for miss in area.near_misses(places.latitude, places.longitude):
            missed = np.flatnonzero(miss.points & self.selected & ~inside).tolist()
            if missed:
                first = _first_labels(self._network, missed)
                choice = (miss.option, miss.value)
                warnings.append(
                    messages.suppliers_just_left_out(miss.reason, choice, first, len(missed))
                )
        return warnings

    def why_nobody(self) -> Message:
        """Say why the pattern and the conditions do not find what the caller meant."""
        undecided = int((self._possible & ~self.selected).sum())
        if self.not_found:
            return messages.selector_may_be_misspelt(self.not_found[0], undecided)
        if len(self._words) == 1:
            return messages.where_selects_nobody(self._words[0], undecided)
        return messages.where_conditions_exclude_each_other()

    def selection(self) -> Selection:
        """Return the result, with a warning for each group of suppliers that may be hit too."""
        warnings = self.not_found + self._area_warnings
        unknown_counts = {}
        for key, unknown in self._unknown.items():
            undecided = np.flatnonzero(unknown & self._possible).tolist()
            if undecided:
                unknown_counts[key] = len(undecided)
                first = _first_labels(self._network, undecided)
                warning = messages.suppliers_without_value_may_be_hit(
                    key, is_country_attribute(key), first, len(undecided)
                )
                warnings.append(warning)

        unplaced = None
        if self._places is not None:
            unplaced = self._possible & ~self._places.placed
            undecided = np.flatnonzero(unplaced).tolist()
            if undecided:
                first = _first_labels(self._network, undecided)
                warnings.append(messages.suppliers_without_place_may_be_hit(first, len(undecided)))
        return Selection(
            flags=self.selected,
            words=self._words,
            attributes=list(self._unknown),
            warnings=warnings,
            unknown=unknown_counts,
            unplaced=unplaced,
            places=self._places,
        )


def as_searched(text: str) -> str:
    """Return a text as a search for suppliers compares it: in any case, and without accents."""
    return unaccented(fold(text))


def _fitting(network: SupplyNetwork, pattern: str) -> Flags:
    """Flag the suppliers whose id or name holds the pattern, or with * and ? fits it as a whole."""
    wanted = as_searched(pattern)
    has_wildcards = "*" in wanted or "?" in wanted
    # A bracket is part of a name, as in "Acme [old]", and opens no set of characters.
    whole = re.compile(fnmatch.translate(wanted.replace("[", "[[]")))

    def fits(text: str) -> bool:
        """Test one id or name, whatever its case and accents."""
        plain = as_searched(text)
        return wanted in plain or (has_wildcards and whole.match(plain) is not None)

    firms = zip(network.suppliers, network.supplier_names, strict=True)
    return np.array([fits(key) or (name != key and fits(name)) for key, name in firms], bool)


def _check_places(network: SupplyNetwork, places: Places, elsewhere: int) -> None:
    """Check that suppliers have places at all, and that most of their coordinates can be right."""
    if not (elsewhere or can_place(network.attributes)):
        raise InputError(messages.no_supplier_has_a_place())
    wrong = [
        supplier for supplier, fault in places.faults.items() if fault in (SWAPPED, OUT_OF_RANGE)
    ]
    if wrong and 2 * len(wrong) >= places.with_coordinates + elsewhere:
        example = labelled(*supplier_at(network, wrong[0]))
        fault = places.faults[wrong[0]]
        raise InputError(messages.most_coordinates_are_wrong(len(wrong), example, fault))


def _swap_warnings(area: Area, places: Places) -> list[str]:
    """Warn if an empty area would hold suppliers with latitude and longitude swapped.

    That alone is no error, because it happens by chance: Riyadh, swapped, lies near Cluj.
    """
    hit = np.flatnonzero(area.holds(places.longitude, places.latitude)).tolist()
    if isinstance(area, Circle) and area.town:
        # Nobody can have swapped the coordinates of two towns that were given by name.
        hit = [supplier for supplier in hit if places.how[supplier] == "coordinates"]
    if not hit:
        return []
    latitude_first = isinstance(area, Circle)  # GeoJSON has the longitude first
    return [messages.area_is_hit_only_if_swapped(area.words, len(hit), latitude_first)]


def _holds_a_town(area: Area) -> bool:
    """Tell whether an area holds any town of 1,000 people. A swapped one is often at sea."""
    countries = region_towns_of_all_countries()
    return any(area.holds(towns.latitude, towns.longitude).any() for towns in countries)


def place_warnings(network: SupplyNetwork, places: Places) -> list[str]:
    """Make one warning for each kind of fault in coordinates, and of doubt about a town."""
    suppliers_by_fault: dict[str, list[int]] = {}
    for supplier, fault in places.faults.items():
        suppliers_by_fault.setdefault(fault, []).append(supplier)
    warnings: list[str] = []
    for fault, suppliers in suppliers_by_fault.items():
        first = _first_labels(network, suppliers)
        warnings.append(messages.suppliers_have_faulty_coordinates(fault, first, len(suppliers)))

    suppliers_by_doubt: dict[str, list[int]] = {}
    for supplier, doubt in places.doubts.items():
        suppliers_by_doubt.setdefault(doubt.code, []).append(supplier)
    for suppliers in suppliers_by_doubt.values():
        first = _first_labels(network, suppliers)
        example = places.doubts[suppliers[0]]
        warnings.append(messages.suppliers_have_doubtful_towns(example, first, len(suppliers)))
    return warnings


def _first_labels(network: SupplyNetwork, suppliers: Sequence[int]) -> list[str]:
    """Name the first few of these suppliers, as examples for a message."""
    first = suppliers[: messages.EXAMPLES]
    return [labelled(*supplier_at(network, supplier)) for supplier in first]
