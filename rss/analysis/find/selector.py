"""The selectors that `suppliers`, `disrupt` and `restore` share. A supplier must meet them all."""

import fnmatch
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rss.analysis.find.conditions import Where, checked_where, conditions_in, judge
from rss.arguments import argument, either
from rss.errors import InputError, UsageError
from rss.model.names import did_you_mean, fold
from rss.model.network import Flags, SupplyNetwork
from rss.places.areas import Area, Circle, area_of
from rss.places.countries import is_country_attribute
from rss.places.placing import OUT_OF_RANGE, SWAPPED, Places, can_place, place
from rss.places.spelling import unaccented
from rss.wording import counted, labelled

_EXAMPLES = 3


@dataclass
class Selection:
    flags: Flags
    words: list[str] = field(default_factory=list)  # each completes "suppliers ..."
    warnings: list[str] = field(default_factory=list)
    # Those that no selector rules out, but of which one cannot tell: by attribute, and by place.
    unknown: dict[str, int] = field(default_factory=dict)
    unplaced: Flags | None = None
    places: Places | None = None


@dataclass(frozen=True)
class Selector:
    pattern: str = ""
    where: Mapping[str, Any] | list[str] = field(default_factory=list)
    area: Area | None = None

    @classmethod
    def of(
        cls,
        pattern: str | None = None,
        where: Where | None = None,
        near: Any = None,
        km: float | None = None,
        area: Any = None,
        intensity: float | None = None,
    ) -> "Selector":
        """Checks the arguments, and reads the area, before any network is touched."""
        if not isinstance(pattern, str | None):
            raise UsageError(f"The pattern must be a text, not {pattern!r}.")
        return cls(
            (pattern or "").strip(), checked_where(where), area_of(near, km, area, intensity)
        )

    def __bool__(self) -> bool:
        return bool(self.pattern or self.where or self.area)

    @property
    def only_area(self) -> Area | None:
        """The area, if nothing else is asked: suppliers far from it then need no look."""
        return None if self.pattern or self.where else self.area

    def select(self, network: SupplyNetwork, *, strict: bool, elsewhere: int = 0) -> Selection:
        """Apply the selectors.

        Args:
            network: It needs its suppliers only.
            strict: A pattern or a condition that finds nobody is an error, and no warning.
            elsewhere: How many suppliers `network` lacks, all well placed outside the area.
        """
        chosen = Selection(np.ones(len(network.suppliers), bool))
        unseen: list[str] = []
        unknown: dict[str, Flags] = {}
        if self.pattern:
            chosen.flags &= _like(network, self.pattern)
            chosen.words.append(f"like {self.pattern!r}")
            if not chosen.flags.any():
                hint = did_you_mean(self.pattern, network.supplier_names)
                unseen.append(f"No supplier's id or name is like {self.pattern!r}{hint}.")
        possible = chosen.flags.copy()
        for condition in conditions_in(self.where, network):
            verdict = judge(network, condition, find_unset=not strict)
            chosen.flags &= verdict.met
            possible &= verdict.met | verdict.unknown
            chosen.words.append(f"with {condition}")
            unseen += verdict.unseen
            unknown[condition.key] = verdict.unknown | unknown.get(condition.key, False)
        if strict and (unseen or (self.where and not chosen.flags.any())):
            raise InputError(_nobody(unseen, chosen.words, int((possible & ~chosen.flags).sum())))
        chosen.warnings += unseen
        if self.area:
            places = chosen.places = place(network.attributes, len(network.suppliers))
            inside = _inside(network, self.area, places, elsewhere)
            chosen.flags &= inside
            possible &= inside | ~places.placed
            chosen.unplaced = possible & ~places.placed
            chosen.words.append(self.area.words)
            chosen.warnings += [*self.area.warnings, *fault_warnings(network, places.faults)]
        for key, flags in unknown.items():
            if (flags := flags & possible).any():
                chosen.unknown[key] = int(flags.sum())
                lack = f"no known {key}" if is_country_attribute(key) else f"no usable {key}"
                how = either(f"rss suppliers --where {key}=", f"suppliers(where='{key}=')")
                chosen.warnings.append(_may_be_hit(network, flags, lack, how))
        if chosen.unplaced is not None and chosen.unplaced.any():
            how = either("rss suppliers --unplaced", "suppliers(unplaced=True)")
            chosen.warnings.append(_may_be_hit(network, chosen.unplaced, "no known place", how))
        return chosen


def _like(network: SupplyNetwork, pattern: str) -> Flags:
    """A part of the id or name; or, with * and ?, the whole of it."""
    wanted = unaccented(fold(pattern))
    glob = re.compile(fnmatch.translate(wanted.replace("[", "[[]")))
    is_glob = "*" in wanted or "?" in wanted

    def fits(text: str) -> bool:
        plain = unaccented(fold(text))
        return wanted in plain or (is_glob and glob.match(plain) is not None)

    firms = zip(network.suppliers, network.supplier_names, strict=True)
    return np.array([fits(key) or (name != key and fits(name)) for key, name in firms], bool)


def _nobody(unseen: list[str], words: list[str], unknown: int) -> str:
    untold = f" Of {counted(unknown, 'supplier')} it is not known." if unknown else ""
    if unseen:
        return f"{unseen[0]} Check the spelling.{untold}"
    if len(words) == 1:
        return f"There is no supplier {words[0]}.{untold}"
    return f"No supplier meets all the {argument('where')} conditions at once. Drop one of them."


def _inside(network: SupplyNetwork, area: Area, places: Places, elsewhere: int) -> Flags:
    if not (elsewhere or can_place(network.attributes)):
        raise InputError(
            "No supplier has a place, so none can be selected by one. Load the columns "
            "supplier_latitude and supplier_longitude, or supplier_city and supplier_country."
        )
    wrong = [s for s, fault in places.faults.items() if fault in (SWAPPED, OUT_OF_RANGE)]
    if wrong and 2 * len(wrong) >= places.with_coordinates + elsewhere:
        fault = places.faults[wrong[0]]
        raise InputError(
            f"Most coordinates cannot be right: those of {counted(len(wrong), 'supplier')}, such "
            f"as {_some(network, wrong[:1])} ({fault}). A latitude is from -90 to 90, and a "
            "longitude from -180 to 180. Correct the two columns, and load them again."
        )
    inside = area.holds(places.latitude, places.longitude)
    if not inside.any() and (mirrored := int(area.holds(places.longitude, places.latitude).sum())):
        order = "latitude" if isinstance(area, Circle) else "longitude"
        raise InputError(
            f"No supplier is {area.words}, but {mirrored:,} would be with latitude and longitude "
            f"swapped. Check their order there ({order} first), and in the suppliers' columns."
        )
    return inside


def fault_warnings(network: SupplyNetwork, faults: Mapping[int, str]) -> list[str]:
    by_fault: dict[str, list[int]] = {}
    for supplier, fault in faults.items():
        by_fault.setdefault(fault, []).append(supplier)
    return [
        f"{fault.capitalize()} at {counted(len(found), 'supplier')}: {_some(network, found)}. "
        "Correct them, and load again."
        for fault, found in by_fault.items()
    ]


def _may_be_hit(network: SupplyNetwork, flags: Flags, lack: str, how: str) -> str:
    found = np.flatnonzero(flags).tolist()
    return (
        f"{counted(len(found), 'supplier has', 'suppliers have')} {lack}, and may be hit too: "
        f"{_some(network, found)}." + f" To list them: {how}" * (len(found) > _EXAMPLES)
    )


def _some(network: SupplyNetwork, suppliers: Sequence[int]) -> str:
    shown = [
        labelled(network.suppliers[s], network.supplier_names[s]) for s in suppliers[:_EXAMPLES]
    ]
    more = len(suppliers) - len(shown)
    return "; ".join(shown) + (f" and {more:,} more" if more else "")
