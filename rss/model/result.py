"""What the results of the public functions have in common."""

from dataclasses import dataclass
from typing import Any

from rss.model.network import SupplyNetwork
from rss.wording import labelled

DECIMALS = 12  # objectives that agree to this many decimals are tied
DAY_DECIMALS = 9  # and likewise days


class Record:
    """A dataclass whose fields are JSON keys."""

    def to_dict(self) -> dict[str, Any]:
        """The fields as plain values, as `--json` prints them."""
        return {key: _plain(value) for key, value in vars(self).items()}


class Result(Record):
    """What a public function returns."""


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value.to_dict() if isinstance(value, Record) else value


@dataclass(frozen=True)
class Firm(Record):
    """A supplier or a manufacturer."""

    id: str
    name: str

    @property
    def label(self) -> str:
        """The name, with the id where that differs."""
        return labelled(self.id, self.name)


def supplier_at(network: SupplyNetwork, position: int) -> tuple[str, str]:
    return network.suppliers[position], network.supplier_names[position]


def manufacturer_at(network: SupplyNetwork, position: int) -> tuple[str, str]:
    return network.manufacturers[position], network.manufacturer_names[position]
