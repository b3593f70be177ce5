"""Loader files: TOML that describes a source once."""

import os
from importlib.resources import files
from pathlib import Path
from typing import Annotated, Any

from msgspec import UNSET, Meta, defstruct

from rss.arguments import either
from rss.errors import InputError, UsageError
from rss.io import limits
from rss.io.checks.aliases import followed
from rss.io.detect.encoding import decode
from rss.io.notes import Notes
from rss.io.options import NAME_ROLES, ReadOptions
from rss.model.names import did_you_mean
from rss.toml_file import TomlFile
from rss.wording import quoted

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


def _section(keys: dict[str, Any]) -> Any:
    fields = [(key, kind, UNSET) for key, kind in keys.items()]
    return defstruct("Section", fields, forbid_unknown_fields=True)


_FILE_KEYS: dict[str, Any] = {
    "sheet": _Texts,
    "table": _Texts,
    "encoding": _Text,
    "separator": _Text,
    "no_header": bool,
    "ignore_extra_cells": bool,
}
_TABLE_KEYS = {"file": _Text, "headers": _Texts, "columns": dict[str, _Texts]} | _FILE_KEYS
_Table: Any = _section(_TABLE_KEYS)
_TOP_KEYS = _FILE_KEYS | {
    "description": _Text,
    "decimal": _Text,
    "missing": _Texts,
    "split": _Texts,
    "numbering": _Text,
    "rates": dict[str, Annotated[float, Meta(description="a number")]],
    "site": _Text,
    "fill_down": bool,
    "exact_names": bool,
    "supplier_columns": _Texts,
    "skip_unsupplied": bool,
    "sql": _Text,
    "columns": dict[str, _Texts],
    "tables": dict[str, _Table],
    "keep": dict[str, _Cells],
    "drop": dict[str, _Cells],
    "aliases": _section(dict.fromkeys(NAME_ROLES, dict[str, _Name])),
}


def shipped_loaders() -> dict[str, str]:
    """The text of each loader that comes with rss, by name."""
    found = [file for file in files("rss.loaders").iterdir() if file.name.endswith(".toml")]
    return dict(sorted((f.name.removesuffix(".toml"), f.read_text("utf-8")) for f in found))


def read_loader(loader: str | os.PathLike[str], notes: Notes) -> ReadOptions:
    """A loader by its path, or by its name if rss ships it."""
    path, label = Path(loader), os.fspath(loader)
    if path.is_file():
        limits.check_size(label, path.stat().st_size, limits.LOADER_BYTES)
        return parse_loader(decode(path, label, None, notes).whole(), label)
    shipped = shipped_loaders()
    if label not in shipped:
        raise InputError(
            f"There is no loader file {quoted(label)}{did_you_mean(label, shipped)}. "
            f"Give a path, or one of {', '.join(shipped)}."
        )
    return parse_loader(shipped[label], f"The loader {label}")


def parse_loader(text: str, label: str) -> ReadOptions:
    file = TomlFile(text, label)
    for role in sorted(file.content.keys() & set(NAME_ROLES)):
        raise file.error([role], f"unknown key {role!r}, which belongs under [columns]")
    file.checked(_section(_TOP_KEYS))
    settings = {key: _as_option(key, value) for key, value in file.content.items()}
    settings.pop("description", None)
    if not settings:
        template = either("`rss load --show-loader template`", "shipped_loaders()['template']")
        raise InputError(f"{label}: it sets nothing. {template} shows the keys.")
    if "sql" in settings and not settings.get("tables"):
        raise file.error(["sql"], "sql needs a [tables.NAME] section for each table that it reads")

    def checked(keys: list[str], **some: Any) -> ReadOptions:
        try:
            return ReadOptions(**some)
        except UsageError as error:
            raise file.error(keys, str(error)) from None

    # One key at a time, so that an error has its line.
    for role, specs in settings.get("columns", {}).items():
        checked(["columns", role], columns={role: specs})
    for name, table in settings.get("tables", {}).items():
        for key, value in table.items():
            checked(["tables", name, key], **{key: value})
    for role, aliases in settings.get("aliases", {}).items():
        try:
            followed(aliases, settings.get("exact_names", False))
        except UsageError as error:
            raise file.error(["aliases", role], str(error)) from None
    for key, value in settings.items():
        checked([key], **{key: value})
    return checked(["supplier_columns"], **settings)


def _as_option(key: str, value: Any) -> Any:
    """Numbers become text, and one text a tuple where a list may stand."""
    if key == "tables":
        return {name: {k: _as_option(k, v) for k, v in t.items()} for name, t in value.items()}
    if key == "rates":
        return value
    if key == "aliases":
        return {role: {old: str(new) for old, new in v.items()} for role, v in value.items()}
    if isinstance(value, dict):
        return {name: _texts(item) for name, item in value.items()}
    kind = (_TOP_KEYS | _TABLE_KEYS)[key]
    return _texts(value) if kind is _Texts else value if kind is bool else str(value)


def _texts(value: Any) -> tuple[str, ...]:
    return tuple(map(str, value if isinstance(value, list) else [value]))
