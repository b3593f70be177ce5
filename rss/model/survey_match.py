"""Find the suppliers of a filled survey in a network, for a load and for the page alike."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from rss.model.names import NumberAndName, doubts_about, unknown_suppliers
from rss.model.network import SupplyNetwork
from rss.model.survey import Survey, values_by_position


@dataclass(frozen=True)
class SurveyMatch:
    """The suppliers that a survey lists, each under the name that the survey gives it.

    Attributes:
        network: The network in which they were looked for.
        known: Those that it has.
        unknown: Those that it lacks.
        stopped: The known ones that the survey marks as stopped.
        operating: The known ones that it marks as operating.
        doubts: Warnings about rows whose number and name disagree.
    """

    network: SupplyNetwork
    known: list[str]
    unknown: list[str]
    stopped: list[str]
    operating: list[str]
    doubts: list[str]

    @classmethod
    def of(cls, table: SupplyNetwork, network: SupplyNetwork) -> SurveyMatch:
        """Look for the suppliers of a side table in a network."""
        firms = network.suppliers, network.supplier_names, network.aliases
        listed: list[str] = list(map(NumberAndName, table.suppliers, table.supplier_names))
        unknown = unknown_suppliers(listed, *firms)
        known = sorted(set(listed).difference(unknown))
        flag_of = dict(zip(listed, table.given.get("disrupted", ()), strict=False))
        return cls(
            network=network,
            known=known,
            unknown=unknown,
            stopped=[name for name in known if flag_of.get(name) == 1],
            operating=[name for name in known if flag_of.get(name) == 0],
            doubts=list(doubts_about(known, *firms)),
        )

    def values_in(self, survey: Survey, warn: Callable[[str], None]) -> dict[int, dict[str, float]]:
        """Return the survey's values for the known suppliers, by their position in the network."""
        network = self.network
        firms = network.suppliers, network.supplier_names, network.aliases
        of_known = {name: survey.values[name] for name in self.known if name in survey.values}
        return values_by_position(replace(survey, values=of_known), *firms, warn)
