"""Read a newer export as the earlier one was read.

A recipe is the options of a load and the headers that they were for, as plain JSON values. It
holds no address of a source, and so no password. It is applied only to the same layout.
"""

import re
import shlex
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from rss.arguments import argument, either
from rss.errors import RssError
from rss.io.detect.column_roles import POSITION, VALUE_TABLES, TableKind, column_specs
from rss.io.detect.headers import header_key, role_of
from rss.io.notes import Notes
from rss.io.options import NAME_ROLES, SITE, ReadOptions
from rss.io.sources import Source
from rss.model.reading import Reading
from rss.wording import some_quoted

Recipe = Mapping[str, Any]
Reader = Callable[[ReadOptions, Notes], Reading]

_SECRET = re.compile(r"(?i)(pass(word|wd)?|pwd|secret|token)\W{0,3}(=|:|\s')|://[^/\s]*:[^/\s]*@")
_KEYS = (*NAME_ROLES, SITE)
_LOOKED_AT = 2**24  # bytes of a file, to tell whether it is UTF-8
_LOADER_ONLY = ("tables", "sql", "supplier_columns", "skip_unsupplied", "aliases")


def read_by_recipes(
    read: Reader, sources: list[Source], given: ReadOptions, recipes: Iterable[Recipe], notes: Notes
) -> Reading:
    """With the recipe of this layout; else with the given options alone; else with a near one."""
    stated, near = _stated(given), []
    for recipe in recipes:
        roles = recipe["options"].get("columns", {}).keys() & set(NAME_ROLES)
        if roles and roles <= given.columns.keys():
            continue  # the caller says it all anew
        recalled = _suited(recipe["options"], sources)
        own, reading, failure = Notes(notes.progress, merged=notes.merged), None, None
        try:
            reading = _read(read, _merged(recalled, stated), own)
        except RssError as error:
            failure = error
        seen = {header_key(header) for headers in own.headers_seen for header in headers}
        if not any(_fits(recipe, headers, closely=False) for headers in own.headers_seen):
            continue
        lacking = _lacking(recalled, stated, seen)
        if lacking or not any(_fits(recipe, headers, closely=True) for headers in own.headers_seen):
            near.append((recalled, lacking))
        elif reading:
            return _saying(reading, recalled, stated)
        else:
            raise type(failure or RssError())(f"{failure} {_sentence(recalled, stated)}")
    try:
        reading = _read(read, given, notes)
    except RssError:
        if not near:
            raise
        recalled, lacking = near[0]
        columns = {r: c for r, c in recalled.get("columns", {}).items() if c[0] not in lacking}
        recalled = {**recalled, "columns": columns}
        reading = _read(read, _merged(recalled, stated), Notes(notes.progress, merged=notes.merged))
        # The recipe stays as it was, for when those columns are back.
        reading = _saying(replace(reading, recipe=None), recalled, stated)
        return (
            _warning(reading, f"The input now lacks {some_quoted(lacking)}.")
            if lacking
            else reading
        )
    if lacking := [name for _, names in near for name in names]:
        unused = f"It was not read as an earlier input was, since it lacks {some_quoted(lacking)}."
        return _warning(reading, unused)
    return reading


def _read(read: Reader, options: ReadOptions, notes: Notes) -> Reading:
    reading, stated = read(options, notes), _stated(options)
    if not stated:
        return reading
    if any(_SECRET.search(stated.get(key, "")) for key in ("query", "sql")):
        return _warning(reading, "The query may hold a password, so it is not remembered.")
    sides = (TableKind.SUPPLIERS, *VALUE_TABLES)
    leading = [x for x in notes.layouts_used if reading.attributes_only or x.kind not in sides]
    seen = set().union(*notes.headers_seen)  # reading may add columns of its own
    named = " ".join(spec for role in _KEYS for spec in options.columns.get(role, ()))
    tables = {}
    for layout in leading:
        own = tuple(header for header in layout.headers if header in seen)
        keys = {layout.headers[i] for role, i in layout.columns.items() if role in _KEYS}
        tables[own] = [header for header in own if header in keys or (header and header in named)]
    recipe = {"headers": list(map(list, tables)), "keys": list(tables.values())}
    return replace(
        reading, recipe=recipe | {"side_table": reading.attributes_only, "options": stated}
    )


def _stated(options: ReadOptions) -> dict[str, Any]:
    plain, names = ReadOptions(), (field.name for field in fields(options))
    return {n: getattr(options, n) for n in names if getattr(options, n) != getattr(plain, n)}


def _merged(recalled: Recipe, stated: Mapping[str, Any]) -> ReadOptions:
    def typed(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: typed(item) for key, item in value.items()}
        return tuple(value) if isinstance(value, list) else value

    known = {field.name for field in fields(ReadOptions)}
    options = {key: typed(value) for key, value in recalled.items() if key in known}
    rivals = {"table": "query", "query": "table"}
    for key, value in stated.items():
        options.pop(rivals.get(key, ""), None)
        options[key] = {**options.get(key, {}), **value} if key == "columns" else value
    if "supplier" in stated.get("columns", ()):
        options.pop("supplier_columns", None)
    return ReadOptions(**options)


def _suited(options: Recipe, sources: list[Source]) -> Recipe:
    """A code page would garble a file that has become UTF-8, and raise no error."""

    def is_utf8(source: Source) -> bool:
        if source.is_url or source.data is not None or not Path(source.address).is_file():
            return False
        with Path(source.address).open("rb") as file:
            start = file.read(_LOOKED_AT)
        return not start.isascii() and "\ufffd" not in start.decode(errors="replace")[:-1]

    if "encoding" in options and any(map(is_utf8, sources)):
        return {key: value for key, value in options.items() if key != "encoding"}
    return options


def _fits(recipe: Recipe, headers: list[str], closely: bool) -> bool:
    """Whether it has the columns that name who supplies what; `closely`, the same layout too."""
    now, columns = list(map(header_key, headers)), recipe["options"].get("columns", {})
    by_position = any(POSITION.fullmatch(spec) for specs in columns.values() for spec in specs)
    # With a constant for one of the names, a side table could pass for the same layout.
    has_constant = any(columns[role][0][0] in "=@" for role in NAME_ROLES if role in columns)

    def fits(earlier: list[str], keys: list[str]) -> bool:
        old = list(map(header_key, earlier))
        if not any(old):  # without headers, any file of that width would do
            return len(old) == len(now) and not closely
        if by_position:
            return old == now
        added = {role_of(header) for header in headers if header_key(header) not in old}
        if added & set(NAME_ROLES) or not set(map(header_key, keys)) <= set(now):
            return False
        shared = len(set(old) & set(now))
        return not closely or (set(old) == set(now) if has_constant else 2 * shared > len(old))

    return any(map(fits, recipe["headers"], recipe["keys"]))


def _lacking(recalled: Recipe, stated: Mapping[str, Any], seen: set[str]) -> list[str]:
    """The columns that the recipe names and no table has."""
    own = set(column_specs(_merged({}, stated)))
    specs = (spec for spec in column_specs(_merged(recalled, stated)) if spec not in own)
    named = (spec for spec in specs if not spec.startswith(("=", "@", "#")))
    keys = {s for role in _KEYS for s in recalled.get("columns", {}).get(role, ())}
    return [spec for spec in named if header_key(spec) not in seen and spec not in keys]


def _saying(reading: Reading, recalled: Recipe, stated: Mapping[str, Any]) -> Reading:
    if not (used := _words(recalled, stated)):
        return reading
    details = reading.details | {"remembered": used}
    return _warning(replace(reading, details=details), _sentence(recalled, stated))


def _warning(reading: Reading, sentence: str) -> Reading:
    return replace(reading, warnings=(sentence, *reading.warnings))


def _sentence(recalled: Recipe, stated: Mapping[str, Any]) -> str:
    way_out = either("--forget drops them", "Leave out `recipes` to do without")
    used = " ".join(_words(recalled, stated))
    return f"Read with the remembered options of an earlier load: {used}. {way_out}." * bool(used)


def _words(recalled: Recipe, stated: Mapping[str, Any]) -> list[str]:
    """The recalled options that were not overridden, as the caller would write them."""

    def written(name: str, values: Sequence[Any]) -> list[str]:
        return [argument(name, v if v is True else either(shlex.quote(str(v)), v)) for v in values]

    words = []
    for role, specs in recalled.get("columns", {}).items():
        if role not in stated.get("columns", ()) and not (role == SITE and "site" in recalled):
            is_flag = role in NAME_ROLES
            words += written(
                role if is_flag else "columns", [f"{role}={s}" if not is_flag else s for s in specs]
            )
    for key, value in recalled.items():
        if key in stated or key == "columns" or key in _LOADER_ONLY:
            continue
        if isinstance(value, dict):
            value = [
                f"{k}={v}"
                for k, vs in value.items()
                for v in (vs if isinstance(vs, list | tuple) else [vs])
            ]
        words += written(key, value if isinstance(value, list | tuple) else [value])
    if of_loader := [key for key in _LOADER_ONLY if key in recalled]:
        words.append(f"(and a loader file's {', '.join(of_loader)})")
    return words
