"""`rss status --part`: how one item's use and cover were derived, to be checked by hand."""

from dataclasses import dataclass

from rss.model.days import Days
from rss.model.network import SupplyNetwork
from rss.model.outage import Outage
from rss.model.result import Record


@dataclass(frozen=True)
class PartWorking(Record):
    """The steps from a company's tables to one item's use, cover and shortage."""

    part: str


def working_of(network: SupplyNetwork, days: Days, outage: Outage | None, name: str) -> PartWorking:
    """Show the working for the item of this name."""
    raise NotImplementedError
