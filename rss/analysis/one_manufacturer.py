"""What one manufacturer lacks, and from whom."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from rss.model.names import find_manufacturer
from rss.model.network import SupplyNetwork
from rss.model.objective import Objective
from rss.model.result import Firm, Record, manufacturer_at, supplier_at


@dataclass(frozen=True)
class Source(Firm):
    state: str  # "disrupted", "knock-on" or "operating"


@dataclass(frozen=True)
class Lack(Record):
    product: str
    suppliers: list[Source]
    stock_days: float | None  # None where none was given
    late_days: float | None  # None without a horizon


@dataclass(frozen=True)
class Manufacturer(Firm):
    products: int
    lacks: list[Lack]  # the longest lack first; without a horizon, that with the fewest sources


def describe(network: SupplyNetwork, objective: Objective, name: str) -> Manufacturer:
    firm = find_manufacturer(name, network.manufacturers, network.manufacturer_names)
    damage, own = objective.damage(network), network.required_by == firm
    late = None if objective.horizon is None else objective.outage(network).late
    stocked, starts = network.is_given("stock_days"), network.sources.indptr

    def source(s: int) -> Source:
        stopped = "disrupted" if network.disrupted[s] else "knock-on"
        return Source(*supplier_at(network, s), "operating" if damage.operating[s] else stopped)

    lacks = [
        Lack(
            network.products[p],
            list(map(source, sorted(network.sources.indices[starts[p] : starts[p + 1]].tolist()))),
            float(network.stock_days[p]) if stocked[p] else None,
            None if late is None else float(late[p]),
        )
        for p in np.flatnonzero(own & (damage.orphaned | (late is not None and late > 0)))
    ]
    lacks.sort(key=lambda lack: (-(lack.late_days or 0), len(lack.suppliers)))
    return Manufacturer(*manufacturer_at(network, firm), int(own.sum()), lacks)


def own_lists(firm: Manufacturer, status: dict[str, Any]) -> dict[str, Any]:
    """The lists among the fields of a status, cut down to what concerns this manufacturer."""
    orphans = (lack for lack in firm.lacks if all(s.state != "operating" for s in lack.suppliers))
    degrees = Counter(s for lack in orphans for s in lack.suppliers if s.state == "disrupted")
    links, chain, key = {link["id"]: link for link in status["chains"]}, [], firm.id
    while key in links:
        chain.append(links.pop(key))
        key = chain[-1]["via"]
    lists: dict[str, Any] = {
        "recovery_degrees": [
            {"id": s.id, "name": s.name, "degree": degree}
            for s, degree in sorted(degrees.items(), key=lambda pair: (-pair[1], pair[0].id))
        ],
        "unfilled": [entry for entry in status["unfilled"] if entry["id"] == firm.id],
        "chains": chain,
    }
    if status["horizon"] is not None:
        lists["outlook"] = [stop for stop in status["outlook"] if stop.id == firm.id]
    return lists
