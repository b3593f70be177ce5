"""Finding the network's id for a name in a side table, or in one of stock, sales or shipments."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property

import polars as pl

from rss.io.join.aliases import name_key
from rss.io.options import ReadOptions
from rss.io.rows import distinct, name_keys, packed, renamed, unpacked
from rss.model.network import SupplyNetwork

_CODE_AND_NAME = re.compile(r"\[([^\]]+)\] ")  # as in Odoo's "[4711] Bearing"


class NameMatcher:
    """Finds ids by their own spelling, by another case or padding, by a shown name or an alias."""

    def __init__(
        self, ids: pl.Series, shown: Mapping[str, str], aliases: Mapping[str, str], exact: bool
    ) -> None:
        """Take the ids.

        Args:
            ids: They are packed. Of two that differ only in case or spacing, the first wins.
            shown: The name that is shown for an id.
            aliases: The loader file's other names.
            exact: Case and spacing count.
        """
        self._all_ids = ids
        if not exact:
            ids = ids.filter(name_keys(ids).is_first_distinct())
        self._ids = ids
        self._shown = shown
        self._exact = exact
        self._key = name_key(exact)
        self._aliases = {self._key(old): new for old, new in aliases.items()}

    @classmethod
    def of_items(cls, network: SupplyNetwork, options: ReadOptions) -> NameMatcher:
        """Match the parts, and then the manufacturers, which finished items are."""
        ids = packed([*dict.fromkeys(network.products), *network.manufacturers])
        shown = _shown(network.manufacturers, network.manufacturer_names)
        aliases = {**options.aliases.get("manufacturer", {}), **options.aliases.get("product", {})}
        return cls(ids, shown, aliases, options.exact_names)

    @classmethod
    def of_manufacturers(cls, network: SupplyNetwork, options: ReadOptions) -> NameMatcher:
        """Match the manufacturers."""
        shown = _shown(network.manufacturers, network.manufacturer_names)
        aliases = options.aliases.get("manufacturer", {})
        return cls(packed(network.manufacturers), shown, aliases, options.exact_names)

    @classmethod
    def of_suppliers(cls, network: SupplyNetwork, options: ReadOptions) -> NameMatcher:
        """Match the suppliers."""
        shown = _shown(network.suppliers, network.supplier_names)
        aliases = options.aliases.get("supplier", {})
        return cls(packed(network.suppliers), shown, aliases, options.exact_names)

    def ids_of(self, names: pl.Series) -> pl.Series:
        """Return the id for each packed name, or null. Python sees only those that are no id."""
        others = names.filter(~names.is_in(self._ids.implode())).drop_nulls().unique()
        if others.is_empty():
            return names
        return names.replace(others, packed([self._id_of(name) for name in unpacked(others)]))

    def with_ids(self, cells: pl.Series) -> pl.Series:
        """Replace each known name in a column of cells by its id, and leave the others."""
        names = distinct(cells)
        others = unpacked(names.filter(~names.is_in(self._all_ids.implode())))
        return renamed(cells, {name: self._id_of(name) or name for name in others})

    def _id_of(self, name: str) -> str | None:
        """Return the id for a name that is not spelt as one."""
        key = self._key(name)
        key = self._key(self._aliases[key]) if key in self._aliases else key
        if key in self._id_by_key or self._exact:
            return self._id_by_key.get(key)
        with_code = _CODE_AND_NAME.match(key)
        if with_code:
            return self._id_by_key.get(with_code[1])
        return self._id_by_number.get(key.lstrip("0")) if key.isdecimal() else None

    @cached_property
    def _id_by_key(self) -> dict[str, str]:
        """The id for the key of each id, and of each shown name that only one has."""
        keys = {own: self._key(name) for own, name in self._shown.items()}
        namesakes = Counter(keys.values())
        by_name = {key: own for own, key in keys.items() if namesakes[key] == 1}
        id_keys = self._ids if self._exact else name_keys(self._ids)
        return by_name | dict(zip(unpacked(id_keys), unpacked(self._ids), strict=True))

    @cached_property
    def _id_by_number(self) -> dict[str, str]:
        """The id for each number without its leading zeros, which SAP adds and a sheet drops."""
        numbers = self._ids.filter(self._ids.str.contains("^[0-9]+$"))
        bare = numbers.str.strip_chars_start("0")
        is_unique = bare.is_unique()
        return dict(zip(bare.filter(is_unique), numbers.filter(is_unique), strict=True))


def _shown(ids: Sequence[str], names: Sequence[str]) -> dict[str, str]:
    """Return the shown name of each id that has one of its own."""
    return {own: name for own, name in zip(ids, names, strict=True) if own != name}
