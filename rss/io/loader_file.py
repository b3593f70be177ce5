"""Reading a loader file: TOML that describes a source once, so that each load needs no options.

Its keys are the fields of `ReadOptions`, and docs/loader-files.md explains them. The file is first
checked for its keys and their types, and then for their values. Every error gives its line.
"""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from typing import Annotated, Any

from msgspec import UNSET, Meta, Struct, defstruct

from rss.errors import InputError, UsageError, message_of
from rss.io import limits
from rss.io.detect.encoding import decode
from rss.io.findings import WithFindings
from rss.io.join.aliases import followed
from rss.io.options import NAME_ROLES, ReadOptions
from rss.messages import sources as messages
from rss.model.names import near
from rss.toml_file import TomlFile

# What TOML gives, and the types that are built at run time to check it.
_TomlValue = Any
_TomlType = Any

# The types of the values. A description completes the error "KEY must be ...".
_Text = Annotated[str | int, Meta(description="text in quotes")]
_Texts = Annotated[
    str | int | list[str | int], Meta(description="text in quotes, or a list of such")
]
_Cell = str | bool | int | float
_Cells = Annotated[_Cell | list[_Cell], Meta(description="a cell's text, or a list of such")]
_Name = Annotated[
    Annotated[str, Meta(pattern=r"\S", max_length=limits.NAME_CHARACTERS)] | int,
    Meta(description=f"a name of 1 to {limits.NAME_CHARACTERS:,} characters"),
]


def _section(types: Mapping[str, _TomlType]) -> type[Struct]:
    """Return the type of a section that may have these keys, and no others."""
    fields = [(key, value_type, UNSET) for key, value_type in types.items()]
    return defstruct("Section", fields, forbid_unknown_fields=True)


# These may stand at the top, for all tables, or in one table's section.
_FILE_KEYS: dict[str, _TomlType] = {
    "sheet": _Texts,
    "table": _Texts,
    "encoding": _Text,
    "separator": _Text,
    "no_header": bool,
    "ignore_extra_cells": bool,
}
_TABLE_KEYS = {"file": _Text, "headers": _Texts, "columns": dict[str, _Texts]} | _FILE_KEYS
_TableSection: _TomlType = _section(_TABLE_KEYS)
_TOP_KEYS = _FILE_KEYS | {
    "description": _Text,
    "decimal": _Text,
    "missing": _Texts,
    "unused": _Texts,
    "split": _Texts,
    "numbering": _Text,
    "rates": dict[str, Annotated[float, Meta(description="a number")]],
    "site": _Text,
    "currency": _Text,
    "fill_down": bool,
    "exact_names": bool,
    "supplier_columns": _Texts,
    "skip_unsupplied": bool,
    "sql": _Text,
    "columns": dict[str, _Texts],
    "tables": dict[str, _TableSection],
    "keep": dict[str, _Cells],
    "drop": dict[str, _Cells],
    "aliases": _section(dict.fromkeys(NAME_ROLES, dict[str, _Name])),
}


def shipped_loaders() -> dict[str, str]:
    """Return the text of each loader that comes with rss, by name."""
    texts = {}
    for file in files("rss.loaders").iterdir():
        if file.name.endswith(".toml"):
            texts[file.name.removesuffix(".toml")] = file.read_text("utf-8")
    return dict(sorted(texts.items()))


def read_loader(loader: str | os.PathLike[str]) -> WithFindings[ReadOptions]:
    """Return the options of a loader, given by its path or, if rss ships it, by its name."""
    path = Path(loader)
    name = os.fspath(loader)
    if path.is_file():
        limits.check_size(name, path.stat().st_size, limits.LOADER_BYTES)
        text = decode(path, name, None)
        return WithFindings(_parse(text.value.whole(), name), text.findings)
    shipped = shipped_loaders()
    if name not in shipped:
        raise InputError(messages.loader_file_missing(name, near(name, shipped), list(shipped)))
    return WithFindings(_parse(shipped[name], f"The loader {name}"))


def _parse(text: str, label: str) -> ReadOptions:
    """Check a loader's text, and return its options."""
    file = TomlFile(text, label)
    for role in NAME_ROLES:
        if role in file.content:
            raise file.error([role], messages.loader_role_outside_columns(role))
    file.checked(_section(_TOP_KEYS))
    settings = _as_settings(file.content)
    settings.pop("description", None)
    if not settings:
        raise InputError(messages.loader_sets_nothing(label))
    if "sql" in settings and not settings.get("tables"):
        raise file.error(["sql"], messages.loader_sql_without_tables())
    _check_each_value(file, settings)
    # What is left is a clash between keys, such as this one and a supplier in [columns].
    with _errors_at(file, "supplier_columns"):
        return ReadOptions(**settings)


def _check_each_value(file: TomlFile, settings: dict[str, _TomlValue]) -> None:
    """Let `ReadOptions` check one value at a time, so that its error can be given a line."""
    for role, specs in settings.get("columns", {}).items():
        with _errors_at(file, "columns", role):
            ReadOptions(columns={role: specs})
    for name, table in settings.get("tables", {}).items():
        for key, value in table.items():
            with _errors_at(file, "tables", name, key):
                ReadOptions(**{key: value})
    for role, aliases in settings.get("aliases", {}).items():
        with _errors_at(file, "aliases", role):
            followed(aliases, settings.get("exact_names", False))
    for key, value in settings.items():
        with _errors_at(file, key):
            ReadOptions(**{key: value})


@contextmanager
def _errors_at(file: TomlFile, *keys: str) -> Iterator[None]:
    """Turn a UsageError in this block into an error at the line that these keys lead to."""
    try:
        yield
    except UsageError as error:
        raise file.error(keys, message_of(error)) from None


def _as_settings(section: Mapping[str, _TomlValue]) -> dict[str, _TomlValue]:
    """Convert each value of the top section, or of a table's, to its type in `ReadOptions`."""
    return {key: _as_setting(key, value) for key, value in section.items()}


def _as_setting(key: str, value: _TomlValue) -> _TomlValue:
    """Convert one value. Numbers become text, and one text a tuple where a list may stand."""
    if key == "tables":
        return {name: _as_settings(table) for name, table in value.items()}
    if key == "aliases":
        return {
            role: {old: str(new) for old, new in aliases.items()} for role, aliases in value.items()
        }
    if key == "rates" or isinstance(value, bool):
        return value
    if isinstance(value, dict):
        return {name: _as_texts(item) for name, item in value.items()}
    takes_a_list = (_TOP_KEYS | _TABLE_KEYS)[key] is _Texts
    return _as_texts(value) if takes_a_list else str(value)


def _as_texts(value: _TomlValue) -> tuple[str, ...]:
    """Return one value, or a list of them, as a tuple of texts."""
    values = value if isinstance(value, list) else [value]
    return tuple(map(str, values))
