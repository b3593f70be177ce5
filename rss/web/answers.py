"""Take the answers of a survey into a what-if, as `rss load` takes them into the graph."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from rss.errors import InputError
from rss.messages import page as messages
from rss.model.columns import columns_of
from rss.model.network import SupplyNetwork
from rss.model.reading import Reading, is_a_survey, survey_of
from rss.model.survey import in_currency_of
from rss.model.survey_match import SurveyMatch
from rss.web.what_if import PageWhatIf


def with_answers(what_if: PageWhatIf, reading: Reading) -> tuple[PageWhatIf, list[str]]:
    """Return a what-if with a survey's statuses and values, and the warnings about that.

    Suppliers that the survey does not list stay as they are.
    """
    table = reading.network
    if not is_a_survey(reading) or not table.given:
        raise InputError(messages.upload_is_no_survey())
    network = what_if.saved
    match = SurveyMatch.of(table, network)
    warnings = [*reading.warnings, *match.doubts]
    if match.unknown:
        warnings.append(messages.survey_names_unknown_suppliers(match.unknown))

    down = _ids_of(network, match.stopped)
    operating = _ids_of(network, match.operating)
    with_statuses = what_if.stopping(what_if.stopped.difference(operating).union(down))

    survey = in_currency_of(survey_of(table), network.currencies, warnings.append)
    by_position = match.values_in(survey, warnings.append)
    values = {network.suppliers[position]: own for position, own in by_position.items()}
    idle = sorted(values.keys() - with_statuses.stopped - operating)
    if idle:
        warnings.append(messages.survey_values_need_a_stop(idle))

    # A survey comes back with all that was known when it went out. That is no edit.
    of_stopped = {key: own for key, own in values.items() if key in with_statuses.stopped}
    with_all = with_statuses.with_values(of_stopped)
    changed = _changed_suppliers(with_statuses.network, with_all.network)
    edits = {key: of_stopped[key] for key in changed if key in of_stopped}
    return with_statuses.with_values(edits), warnings


def _ids_of(network: SupplyNetwork, names: Sequence[str]) -> set[str]:
    """Return the ids of some suppliers, as a list names them."""
    return set(compress(network.suppliers, network.flags_for(names)))


def _changed_suppliers(old: SupplyNetwork, new: SupplyNetwork) -> list[str]:
    """Return the ids of the suppliers with any value that differs between two what-ifs."""
    differs = np.zeros(len(old.suppliers), bool)
    for column in columns_of("supplier"):
        before, after = getattr(old, column.name), getattr(new, column.name)
        differs |= ~np.isclose(before, after, rtol=0, equal_nan=True)
    return list(compress(old.suppliers, differs))
