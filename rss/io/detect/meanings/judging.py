"""Running the tests for other meanings on the columns of one table."""

from collections.abc import Callable

from rss.io.detect.column_roles import ColumnRoles, OtherMeaning
from rss.io.detect.meanings.likely_columns import LikelyColumns
from rss.io.detect.meanings.of_buyers import find_clerk, find_maker, find_owner, find_suppliers_site
from rss.io.detect.meanings.of_parts import (
    find_catalogue_number,
    find_finished_good,
    find_substance,
)

_Test = Callable[[LikelyColumns, int], OtherMeaning | None]
_TESTS: dict[str, tuple[_Test, ...]] = {
    "manufacturer": (find_clerk, find_maker, find_owner, find_suppliers_site),
    "product": (find_substance, find_finished_good),
    "supplier": (find_catalogue_number,),
}


def other_meanings(layout: ColumnRoles, free: dict[int, str]) -> list[OtherMeaning]:
    """Return the columns that may mean something other than what their header suggests.

    Args:
        layout: Only the columns that the user named have their roles.
        free: The headers of all other columns, by position.
    """
    table = LikelyColumns(layout, free)
    found = []
    for role, tests in _TESTS.items():
        for position in table.of_role(role):
            meanings = (test(table, position) for test in tests)
            first = next(filter(None, meanings), None)
            if first:
                found.append(first)
    return found
