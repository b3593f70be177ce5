"""The columns of one table that may get a role, and the likeliest one for each name."""

import re

from rss.io.cells import parties
from rss.io.detect.column_roles import ColumnRoles
from rss.io.detect.headers import (
    header_key,
    is_description,
    is_number,
    is_ranked_supplier,
    role_of,
    stem_of,
)
from rss.io.detect.samples import filled_cells
from rss.io.options import NAME_ROLES
from rss.io.shapes.line_numbers import counts_lines
from rss.model.names import fold


class LikelyColumns:
    """The columns that the user did not name, and the likeliest one for each of the three names."""

    def __init__(self, layout: ColumnRoles, free: dict[int, str]) -> None:
        """Take a layout in which only the named columns have roles, and the other headers."""
        self.layout = layout
        self.free = free
        self.supplier = self._likeliest("supplier")
        self.product = self._likeliest("product")

    def of_role(self, role: str) -> list[int]:
        """Return the columns whose header suggests a role, unless the user has settled it."""
        if self.layout.has(role):
            return []
        fits = [at for at, header in self.free.items() if role_of(header) == role]
        return [at for at in fits if filled_cells(self.layout, at)]

    def _likeliest(self, role: str) -> int | None:
        """Return a column to hold other cells against. Names tell more than numbers do."""
        fits = self.of_role(role)
        if role == "supplier" and not fits:
            fits = [at for at, header in self.free.items() if is_ranked_supplier(header)]
        fits.sort(key=lambda at: is_number(self.free[at]) or counts_lines(self.layout.cells(at)))
        return self.layout.columns.get(role, fits[0] if fits else None)

    def header_like(self, pattern: re.Pattern[str]) -> str | None:
        """Return the first header whose key fits a pattern."""
        fits = (header for header in self.layout.headers if pattern.fullmatch(header_key(header)))
        return next(fits, None)

    def names_at(self, position: int) -> set[str]:
        """Return the names in a column, or for one like "Buyer ID" those under "Buyer Name"."""
        stem = stem_of(self.free[position])
        for other, header in self.free.items():
            is_its_name = other != position and stem_of(header) == stem and not is_number(header)
            if is_its_name and not is_description(self.free[position]):
                return filled_cells(self.layout, other)
        return filled_cells(self.layout, position)

    def is_named_after(self, position: int, firms: int) -> bool:
        """Tell whether most names in a column hold the name of their row's firm, and no other's."""
        pairs = zip(self.layout.cells(position), self.layout.cells(firms), strict=True)
        filled = {(name, firm) for name, firm in pairs if name and firm}
        alike = [(name, firm) for name, firm in filled if parties.is_named_after(name, firm)]
        first_words = {fold(firm).split()[0] for _, firm in alike}
        return 2 * len(alike) > len(filled) and len(first_words) > 1

    def has_our_headers(self) -> bool:
        """Tell whether the table is headed manufacturer, product and supplier, as rss writes."""
        return set(self.layout.headers).issuperset(NAME_ROLES)
