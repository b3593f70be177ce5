"""Reading a list of stopped suppliers together with its values, such as their days to recover.

`name_lists.py` decides which rows count. Their values are then read as a side table's would be.
"""

import os
from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from rss.errors import AnswerError, InputError, RssError, message_of
from rss.io.cells.answers import Answer
from rss.io.list_values import ListedValues
from rss.io.name_lists import read_list
from rss.io.options import ReadOptions
from rss.io.sources import Source
from rss.messages import calendar as calendar_messages
from rss.messages import events as messages
from rss.messages.uncertainty import partial_stops_have_no_share
from rss.model.reading import survey_of
from rss.model.stop_dates import Calendar, StopDates
from rss.model.survey import Survey, joined
from rss.model.today import current_day
from rss.progress import silent


def read_survey(
    path: str | os.PathLike[str],
    encoding: str | None = None,
    *,
    warn: Callable[[str], None] | None = None,
    only: Mapping[str, str | Sequence[str]] | None = None,
    by_status: bool = True,
) -> Survey:
    """Return the stopped suppliers in a file as `read_names` does, with their days and costs.

    Args:
        path: A table with a supplier column, and any of a status, `chance`, `output_share`,
            `stopped_on`, `back_on`, `recovery_days`, `help_days` and `recovery_cost`. A plain
            list of names will do too.
        encoding: The code page of a text file, if it is not to be detected.
        warn: Is called with each sentence of doubt, such as a value that cannot be read.
        only: Columns, each with the values that a row must have, as in {"Status": "Open"}.
        by_status: Whether to leave out those that the list calls operating. For `Graph.restore`,
            give False.
    """
    listed = read_list(path, encoding, only, by_status=by_status)
    names = list(dict.fromkeys(listed.names))
    warnings = list(listed.warnings)
    said = {name: _values_of(answer) for name, answer in listed.answers.items()}
    surveys = [Survey(names, said)]
    known = [values for values in listed.values if not values.misspelt]
    in_table = Counter((values.grid.place.label, values.column) for values in known)
    for values in listed.values:
        label = values.grid.place.label
        if values.misspelt:
            if not in_table[label, values.column]:
                warnings.append(
                    messages.list_column_may_be_misspelt(label, values.misspelt, values.column)
                )
        elif in_table[label, values.column] > 1:
            warnings.append(messages.list_has_a_column_twice(label, values.column))
        else:
            surveys.append(_read_values(values, warnings.append))
    survey = joined(surveys, warnings.append)
    _check_order_of_dates(survey, listed.values)
    in_part = [name for name, answer in listed.answers.items() if answer.lacks_its_share]
    without_share = [name for name in in_part if not survey.values[name]["output_share"]]
    if without_share:
        warnings.append(partial_stops_have_no_share(os.fspath(path), without_share))
    if warn:
        for warning in dict.fromkeys(warnings):
            warn(warning)
    return survey


def _values_of(answer: Answer) -> dict[str, float]:
    """Return a status as values. One that is plainly down takes back any earlier doubt or share."""
    chance = 1.0 if answer.chance is None else answer.chance
    return {"chance": chance, "output_share": answer.output_share or 0.0}


def _check_order_of_dates(survey: Survey, columns: Sequence[ListedValues]) -> None:
    """Refuse a restart before its stop. Each column was read alone, so none has seen both."""
    calendar = Calendar(current_day().toordinal(), is_in_use=True)
    for name, values in survey.values.items():
        try:
            calendar.check(name, StopDates(False, values.get("stopped_on"), values.get("back_on")))
        except InputError as error:
            place = next(
                each.grid.place.at(each.lines[name]) for each in columns if name in each.lines
            )
            problem = calendar_messages.row_has_impossible_dates(place, message_of(error))
            raise AnswerError(problem) from None


def _read_values(listed: ListedValues, warn: Callable[[str], None]) -> Survey:
    """Read one column of values. If it cannot be read, warn and give none."""
    from rss.io.stages import run_stages  # brings in Polars, which a list of names does not need

    source = Source(listed.grid.place.label, data=listed.grid)
    options = ReadOptions(columns={listed.column: ("#2",)}, exact_names=True)
    reading = run_stages([source], options, {}, (), silent).outcome
    if isinstance(reading, AnswerError):
        raise reading
    if isinstance(reading, RssError):
        warn(messages.list_values_are_unreadable(listed.column, message_of(reading)))
        return Survey(())
    for warning in reading.warnings:
        warn(warning)
    found = survey_of(reading.network)
    values = {
        name: found.values[label] for name, label in listed.labels.items() if label in found.values
    }
    return Survey((), values, found.currency)
