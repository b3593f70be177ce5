"""Reading a list of stopped suppliers together with its values, such as their days to recover.

`name_lists.py` decides which rows count. Their values are then read as a side table's would be.
"""

import os
from collections.abc import Callable, Mapping, Sequence

from rss.errors import RssError, message_of
from rss.io.formats.grid import Grid
from rss.io.name_lists import read_list
from rss.io.options import ReadOptions
from rss.io.sources import Source
from rss.messages import events as messages
from rss.model.reading import survey_of
from rss.model.survey import Survey
from rss.progress import silent


def read_survey(
    path: str | os.PathLike[str],
    encoding: str | None = None,
    *,
    warn: Callable[[str], None] | None = None,
    only: Mapping[str, str | Sequence[str]] | None = None,
) -> Survey:
    """Return the stopped suppliers in a file as `read_names` does, with their days and costs.

    Args:
        path: A table with a supplier column, and any of `recovery_days`, `help_days` and
            `recovery_cost`. A plain list of names will do too.
        encoding: The code page of a text file, if it is not to be detected.
        warn: Is called with each sentence of doubt, such as a value that cannot be read.
        only: Columns, each with the values that a row must have, as in {"Status": "Open"}.
    """
    listed = read_list(path, encoding, only, by_status=True)
    names = list(dict.fromkeys(listed.names))
    survey = Survey(names)
    warnings = list(listed.warnings)
    if listed.values:
        survey = _with_values(names, listed.values, warnings)
    if warn:
        for warning in warnings:
            warn(warning)
    return survey


def _with_values(names: list[str], grids: list[Grid], warnings: list[str]) -> Survey:
    """Read the values of some names, and add to the warnings. The names count in any case."""
    from rss.io.stages import run_stages  # brings in Polars, which a list of names does not need

    sources = [Source(grid.place.label, data=grid) for grid in grids]
    reading = run_stages(sources, ReadOptions(exact_names=True), {}, (), silent).outcome
    if isinstance(reading, RssError):
        warnings.append(messages.list_values_are_unreadable(message_of(reading)))
        return Survey(names)
    warnings += reading.warnings
    found = survey_of(reading.network)
    # A listed name may carry a second name, by which it is found if its number is not known.
    values = {name: found.values[name] for name in names if name in found.values}
    return Survey(names, values, found.currency)
