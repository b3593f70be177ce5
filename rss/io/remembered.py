"""Reading a newer export as the earlier one was read.

The graph remembers the options of a load, with the headers that they were for. The public API
calls such a record a *recipe*. It holds no address of a source, and so no password. Its options
are applied only to input with the same layout, and the caller's own options win over them.
"""

import re
import traceback
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, TypeAlias, TypedDict

from rss.errors import RssError, message_of
from rss.io.detect.column_roles import (
    ITEM_TABLES,
    POSITION,
    VALUE_TABLES,
    TableKind,
    column_specs,
)
from rss.io.detect.headers import header_key, role_of
from rss.io.options import NAME_ROLES, SITE, ReadOptions
from rss.io.sources import Source
from rss.io.stages import Attempt
from rss.messages import read_options as messages
from rss.model.reading import Reading

# The fields of `ReadOptions` that are not at their default, by name. Those that come back from
# the graph have been through JSON, so each tuple is a list.
StatedOptions: TypeAlias = Mapping[str, Any]
ReadWith = Callable[[ReadOptions], Attempt]

# A password in a query, as in "password=x" or in the address of a linked server.
_SECRET = re.compile(r"(?i)(pass(word|wd)?|pwd|secret|token)\W{0,3}(=|:|\s')|://[^/\s]*:[^/\s]*@")
_KEY_ROLES = (*NAME_ROLES, SITE)  # they say who supplies what
_BYTES_LOOKED_AT = 2**24  # to tell whether a file is UTF-8
_LOADER_ONLY = ("tables", "sql", "supplier_columns", "skip_unsupplied", "aliases")
_RULES_OUT = {"table": "query", "query": "table"}  # to state one drops the remembered other


class RememberedLoad(TypedDict):
    """The stored form of `Reading.recipe`.

    Attributes:
        headers: The headers of each table that the options were for.
        keys: For each of those tables, its headers that say who supplies what.
        side_table: The load had only side tables.
        options: The options.
    """

    headers: list[list[str]]
    keys: list[list[str]]
    side_table: bool
    options: StatedOptions


@dataclass(frozen=True)
class _RecalledOptions:
    """The options of an earlier load, and those that the caller states this time."""

    earlier: StatedOptions
    stated: StatedOptions

    def combined(self) -> ReadOptions:
        """Return the earlier options, changed by the stated ones."""
        known = {field.name for field in fields(ReadOptions)}  # a later release may have more
        options: dict[str, Any] = {
            name: _with_tuples(value) for name, value in self.earlier.items() if name in known
        }
        for name, value in self.stated.items():
            if name in _RULES_OUT:
                options.pop(_RULES_OUT[name], None)
            if name == "columns":
                value = {**options.get(name, {}), **value}
            options[name] = value
        if "supplier" in self.stated.get("columns", {}):
            options.pop("supplier_columns", None)
        return ReadOptions(**options)

    def lacking_columns(self, headers_seen: Sequence[Sequence[str]]) -> list[str]:
        """Return the columns of values and filters that were named earlier, and no table has."""
        seen = {header_key(header) for headers in headers_seen for header in headers}
        stated = column_specs(_RecalledOptions({}, self.stated).combined())
        earlier_columns = self.earlier.get("columns", {})
        keys = [spec for role in _KEY_ROLES for spec in earlier_columns.get(role, ())]
        lacking = []
        for spec in column_specs(self.combined()):
            is_header = not spec.startswith(("=", "@", "#"))
            if is_header and spec not in (*stated, *keys) and header_key(spec) not in seen:
                lacking.append(spec)
        return lacking

    def without_columns(self, headers: Sequence[str]) -> "_RecalledOptions":
        """Return these options without the roles that the earlier load gave to some headers."""
        columns = self.earlier.get("columns", {})
        kept = {role: specs for role, specs in columns.items() if specs[0] not in headers}
        return replace(self, earlier={**self.earlier, "columns": kept})

    def applied(self) -> list[str]:
        """Return the earlier options that were not overridden, as the caller would write them."""
        written = self._applied_columns()
        for name, value in self.earlier.items():
            if name in self.stated or name == "columns" or name in _LOADER_ONLY:
                continue
            written += [messages.remembered_option(name, item) for item in _each_value(value)]
        of_loader = [name for name in _LOADER_ONLY if name in self.earlier]
        if of_loader:
            written.append(messages.remembered_loader_keys(of_loader))
        return written

    def _applied_columns(self) -> list[str]:
        """Return the earlier columns that were not overridden, as the caller would write them."""
        written: list[str] = []
        for role, specs in self.earlier.get("columns", {}).items():
            is_written_as_site = role == SITE and "site" in self.earlier
            if role in self.stated.get("columns", {}) or is_written_as_site:
                continue
            for spec in specs:
                if role in NAME_ROLES:
                    written.append(messages.remembered_option(role, spec))
                else:
                    written.append(messages.remembered_option("columns", f"{role}={spec}"))
        return written


def _with_tuples(value: object) -> object:
    """Turn the lists of a value that has been through JSON back into tuples."""
    if isinstance(value, dict):
        return {key: _with_tuples(item) for key, item in value.items()}
    return tuple(value) if isinstance(value, list) else value


def _each_value(value: object) -> list[object]:
    """Return a value for each time that an option is written. A mapping gives "key=value"."""
    if isinstance(value, dict):
        return [f"{key}={item}" for key, items in value.items() for item in _each_value(items)]
    return list(value) if isinstance(value, list | tuple) else [value]


def read_as_remembered(
    read_with: ReadWith, sources: list[Source], given: ReadOptions, loads: Iterable[RememberedLoad]
) -> Reading:
    """Read with the options of the earlier load that had this layout, if there is one.

    The layout is known only once the headers are read, and that may itself need the options. So
    each earlier load's options are tried in turn.

    Args:
        read_with: Reads the sources with some options.
        sources: The opened sources.
        given: The caller's own options.
        loads: What the graph remembers.
    """
    near_fits = []
    for load in loads:
        fit = _read_like(load, read_with, sources, given)
        if isinstance(fit, Reading):
            return fit
        if fit is not None:
            near_fits.append(fit)
    return _read_without_a_fit(read_with, given, near_fits)


@dataclass(frozen=True)
class _NearFit:
    """An earlier load whose layout has changed, and the columns of its options that are gone."""

    recalled: _RecalledOptions
    lacking: list[str]


def _read_like(
    load: RememberedLoad, read_with: ReadWith, sources: list[Source], given: ReadOptions
) -> Reading | _NearFit | None:
    """Try the options of one earlier load. What was read in vain is freed on return.

    Returns:
        The reading, if the input has that load's layout; an error is then raised too. A `_NearFit`
        if it has only the columns that say who supplies what. Otherwise None.
    """
    earlier_names = load["options"].get("columns", {}).keys() & set(NAME_ROLES)
    if earlier_names and earlier_names <= given.columns.keys():
        return None  # the caller says it all anew
    recalled = _RecalledOptions(_suited(load["options"], sources), _stated(given))
    try:
        options = recalled.combined()
    except RssError:
        return None  # the two sets of options contradict each other
    attempt = read_with(options)
    if isinstance(attempt.outcome, RssError):
        # Through its traceback, the error would keep all tables in memory during the next reading.
        traceback.clear_frames(attempt.outcome.__traceback__)
    if not _has_layout(load, attempt, closely=False):
        return None
    lacking = recalled.lacking_columns(attempt.headers_seen)
    if lacking or not _has_layout(load, attempt, closely=True):
        return _NearFit(recalled, lacking)
    if isinstance(attempt.outcome, RssError):
        problem = message_of(attempt.outcome)
        error_type = type(attempt.outcome)
        raise error_type(messages.failed_with_remembered_options(problem, recalled.applied()))
    return _saying_what_was_applied(_finished(attempt, options), recalled)


def _read_without_a_fit(
    read_with: ReadWith, given: ReadOptions, near_fits: list[_NearFit]
) -> Reading:
    """Read with the caller's options alone. If that fails, try those of a layout that is near."""
    attempt = read_with(given)
    if isinstance(attempt.outcome, RssError) and near_fits:
        return _read_with_near_fit(read_with, near_fits[0])
    reading = _finished(attempt, given)
    lacking = [header for near_fit in near_fits for header in near_fit.lacking]
    if lacking:
        return _with_warning(reading, messages.remembered_options_do_not_fit(lacking))
    return reading


def _read_with_near_fit(read_with: ReadWith, near_fit: _NearFit) -> Reading:
    """Read with the options of an earlier load, less those whose columns are gone."""
    recalled = near_fit.recalled.without_columns(near_fit.lacking)
    options = recalled.combined()
    reading = _finished(read_with(options), options)
    # What the graph remembers stays as it is, for when those columns are back.
    reading = _saying_what_was_applied(replace(reading, recipe=None), recalled)
    if near_fit.lacking:
        return _with_warning(reading, messages.remembered_columns_are_gone(near_fit.lacking))
    return reading


def _finished(attempt: Attempt, options: ReadOptions) -> Reading:
    """Return an attempt's reading with what the graph should remember, or raise its error."""
    reading = attempt.outcome
    if isinstance(reading, RssError):
        raise reading
    stated = _stated(options)
    if not stated:
        return reading
    if _SECRET.search(options.query or "") or _SECRET.search(options.sql or ""):
        return _with_warning(reading, messages.query_is_not_remembered())
    keys_by_headers = _leading_tables(attempt, options, reading.attributes_only)
    load = RememberedLoad(
        headers=[list(headers) for headers in keys_by_headers],
        keys=list(keys_by_headers.values()),
        side_table=reading.attributes_only,
        options=stated,
    )
    return replace(reading, recipe=dict(load))


def _leading_tables(
    attempt: Attempt, options: ReadOptions, only_side_tables: bool
) -> dict[tuple[str, ...], list[str]]:
    """Return the headers by which the input will be known again, each with those of its keys."""
    in_source = {header for headers in attempt.headers_seen for header in headers}
    named = " ".join(spec for role in _KEY_ROLES for spec in options.columns.get(role, ()))
    keys_by_headers = {}
    for layout in attempt.layouts_used:
        is_side_table = layout.kind in (TableKind.SUPPLIERS, *VALUE_TABLES, *ITEM_TABLES)
        if is_side_table and not only_side_tables:
            continue
        # A repair may have added columns of its own.
        headers = tuple(header for header in layout.headers if header in in_source)
        keys = {layout.headers[at] for role, at in layout.columns.items() if role in _KEY_ROLES}
        keys |= {header for header in headers if header and header in named}
        keys_by_headers[headers] = [header for header in headers if header in keys]
    return keys_by_headers


def _stated(options: ReadOptions) -> StatedOptions:
    """Return the options that are not at their default."""
    defaults = vars(ReadOptions())
    return {name: value for name, value in vars(options).items() if value != defaults[name]}


def _suited(options: StatedOptions, sources: list[Source]) -> StatedOptions:
    """Forget the code page if a file has become UTF-8, which it would garble with no error."""
    if "encoding" in options and any(_is_utf8_file(source) for source in sources):
        return {name: value for name, value in options.items() if name != "encoding"}
    return options


def _is_utf8_file(source: Source) -> bool:
    """Tell whether a source is a file that starts as UTF-8, and as more than ASCII."""
    if not source.is_file or source.copy is not None or not source.path.is_file():
        return False
    with source.path.open("rb") as file:
        start = file.read(_BYTES_LOOKED_AT)
    text = start.decode(errors="replace")[:-1]  # the last character may be cut in two
    return not start.isascii() and "\ufffd" not in text


def _has_layout(load: RememberedLoad, attempt: Attempt, closely: bool) -> bool:
    """Tell whether a table has the keys of an earlier one, and with `closely` its layout too."""
    columns = load["options"].get("columns", {})
    for headers in attempt.headers_seen:
        for earlier, keys in zip(load["headers"], load["keys"], strict=False):
            if _table_fits(headers, earlier, keys, columns, closely):
                return True
    return False


def _table_fits(
    headers: Sequence[str],
    earlier_headers: Sequence[str],
    earlier_keys: Sequence[str],
    columns: Mapping[str, Sequence[str]],
    closely: bool,
) -> bool:
    """Tell whether a table of the input may be a newer export of an earlier one.

    Args:
        headers: The table's headers.
        earlier_headers: Those of the earlier table.
        earlier_keys: Those of them that said who supplies what. They must all be there.
        columns: The columns that were named for the earlier load, by role.
        closely: Also demand that most of the earlier headers are still there.
    """
    new = [header_key(header) for header in headers]
    old = [header_key(header) for header in earlier_headers]
    if not any(old):  # without headers, any file of that width would do
        return len(old) == len(new) and not closely
    if any(POSITION.fullmatch(spec) for specs in columns.values() for spec in specs):
        return old == new
    added_roles = {role_of(header) for header in headers if header_key(header) not in old}
    has_keys = all(header_key(header) in new for header in earlier_keys)
    if not has_keys or added_roles.intersection(NAME_ROLES):
        return False
    if not closely:
        return True
    # With a constant for one of the names, a side table could pass for the same layout.
    name_specs = [columns[role][0] for role in NAME_ROLES if role in columns]
    if any(spec.startswith(("=", "@")) for spec in name_specs):
        return set(old) == set(new)
    shared = set(old) & set(new)
    return 2 * len(shared) > len(old)


def _saying_what_was_applied(reading: Reading, recalled: _RecalledOptions) -> Reading:
    """Add to a reading which of the earlier options it was read with, if any."""
    applied = recalled.applied()
    if not applied:
        return reading
    reading = replace(reading, details={**reading.details, "remembered": applied})
    return _with_warning(reading, messages.read_with_remembered_options(applied))


def _with_warning(reading: Reading, warning: str) -> Reading:
    """Put a warning before all others."""
    return replace(reading, warnings=(warning, *reading.warnings))
