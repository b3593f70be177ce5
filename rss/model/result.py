"""What the results of the public functions have in common."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from rss.wording import labelled

if TYPE_CHECKING:
    from polars import DataFrame

    from rss.model.network import SupplyNetwork

DECIMALS = 12  # objectives that agree to this many decimals are tied
DAY_DECIMALS = 9  # and likewise days


class Record:
    """A dataclass whose fields are JSON keys."""

    def to_dict(self) -> dict[str, Any]:
        """The fields as plain values, as `--json` prints them."""
        return {key: _plain(value) for key, value in vars(self).items()}


class Viewable:
    """Shows itself in a notebook and at a prompt, as rss/views describes it."""

    def to_frame(self, table: str | None = None) -> DataFrame:
        """The main table, whole, as a Polars frame.

        Args:
            table: A field that holds another list of rows, such as "single_sourced".
        """
        from rss.views import frame_of

        return frame_of(self, table)

    def _repr_html_(self) -> str:
        from rss.views import html_of

        return html_of(self)

    def __repr__(self) -> str:
        from rss.views import text_of

        return text_of(self)


class Result(Record, Viewable):
    """What a public function returns."""

    def __init_subclass__(cls) -> None:
        # @dataclass writes a repr of every field, unless the class itself has one.
        cls.__repr__ = Viewable.__repr__  # type: ignore[method-assign]


class Changes(dict[str, Any], Viewable):
    """What a change to the graph did. A dict, which also prints as one."""


class Rows(Viewable, list[dict[str, Any]]):
    """The rows of a query: a list of dicts."""

    columns: tuple[str, ...] = ()  # known also where there are no rows


class Networks(Rows):
    """The networks in a database."""


class Log(Rows):
    """What changed when, and the damage after it; oldest first."""


class Plans(Viewable, list[Any]):
    """A list of stored plans."""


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
