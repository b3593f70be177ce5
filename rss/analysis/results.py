"""What the analyses and their results have in common."""

from dataclasses import dataclass
from numbers import Integral
from typing import Any

from rss.errors import UsageError
from rss.model.network import Indices, SupplyNetwork
from rss.wording import labelled

DECIMALS = 12  # objectives that agree to this many decimals are tied


class Result:
    """A dataclass whose fields are JSON keys."""

    def to_dict(self) -> dict[str, Any]:
        return {key: _plain(value) for key, value in vars(self).items()}


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return value.to_dict() if isinstance(value, Result) else value


@dataclass(frozen=True)
class Firm(Result):
    """A supplier or a manufacturer."""

    id: str
    name: str

    @property
    def label(self) -> str:
        return labelled(self.id, self.name)


def supplier_at(network: SupplyNetwork, position: int) -> tuple[str, str]:
    return network.suppliers[position], network.supplier_names[position]


def manufacturer_at(network: SupplyNetwork, position: int) -> tuple[str, str]:
    return network.manufacturers[position], network.manufacturer_names[position]


def disrupted_positions(network: SupplyNetwork) -> dict[str, int]:
    return {network.suppliers[s]: s for s in network.disrupted.nonzero()[0].tolist()}


def sold_by(network: SupplyNetwork, supplier: int) -> Indices:
    starts = network.supplies.indptr
    return network.supplies.indices[starts[supplier] : starts[supplier + 1]]


def check_whole(flag: str, value: object, least: int) -> None:
    if not isinstance(value, Integral) or int(value) < least:
        raise UsageError(f"{flag} must be a whole number of {least} or more, not {value!r}.")
