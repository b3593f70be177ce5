"""Loader files: TOML that describes a source once."""

import os
import tomllib
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path
from typing import Any

from rss.errors import InputError, UsageError
from rss.io import limits
from rss.io.detect.encoding import decode
from rss.io.notes import Notes, quoted
from rss.io.options import NAME_ROLES, ReadOptions
from rss.model.names import did_you_mean

Check = Callable[[Any, str], Any]  # a value and its key -> the value as the options hold it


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
    try:
        document = tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{label} is not valid TOML: {error}. Mend it there.") from None
    try:
        settings = _section(_TOP_KEYS)(document, "")
        settings.pop("description", None)
        if not settings:
            raise UsageError("it sets nothing. `rss load --show-loader template` shows the keys.")
        if "sql" in settings and not settings.get("tables"):
            raise UsageError("sql needs a [tables.NAME] section for each table that it reads.")
        for table in settings.get("tables", {}).values():
            ReadOptions(**table)
        return ReadOptions(**settings)
    except UsageError as error:
        raise InputError(f"{label}: {error}") from None


def _wrong(key: str, wanted: str, value: Any) -> UsageError:
    return UsageError(f"{key} must be {wanted}, not {quoted(value)}.")


def _text(value: Any, key: str) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise _wrong(key, "text in quotes", value)
    return str(value)


def _name(value: Any, key: str) -> str:
    if not 0 < len(_text(value, key).strip()) <= limits.NAME_CHARACTERS:
        raise _wrong(key, f"a name of 1 to {limits.NAME_CHARACTERS:,} characters", value)
    return str(value)


def _texts(value: Any, key: str) -> tuple[str, ...]:
    return tuple(_text(item, key) for item in (value if isinstance(value, list) else [value]))


def _cells(value: Any, key: str) -> tuple[str, ...]:
    items = value if isinstance(value, list) else [value]
    return _texts([str(item) if isinstance(item, bool | float) else item for item in items], key)


def _flag(value: Any, key: str) -> bool:
    if not isinstance(value, bool):
        raise _wrong(key, "true or false, without quotes", value)
    return value


def _each(check: Check) -> Check:
    """A section whose keys the user chooses."""

    def parse(value: Any, key: str) -> dict[str, Any]:
        if not isinstance(value, dict):
            raise _wrong(key, f"a section, [{key}]", value)
        return {name: check(item, f"{key}.{name}") for name, item in value.items()}

    return parse


def _section(checks: dict[str, Check]) -> Check:
    """A section with fixed keys. A misspelt one would be ignored in silence, so it is refused."""

    def parse(value: Any, key: str) -> dict[str, Any]:
        if not isinstance(value, dict):
            raise _wrong(key, f"a section, [{key}]", value)
        for name in value.keys() - checks.keys():
            where = f" in [{key}]" if key else ""
            hint = did_you_mean(name, checks)
            if name in _TOP_KEYS:
                hint = ", which belongs above the first section"
            elif name in NAME_ROLES:
                hint = ", which belongs under [columns]"
            raise UsageError(
                f"unknown key {quoted(name)}{where}{hint}. The keys are {', '.join(checks)}."
            )
        return {n: checks[n](item, f"{key}.{n}".lstrip(".")) for n, item in value.items()}

    return parse


_FILE_KEYS: dict[str, Check] = {
    "sheet": _texts,
    "table": _texts,
    "encoding": _text,
    "separator": _text,
    "no_header": _flag,
    "ignore_extra_cells": _flag,
}
_TOP_KEYS: dict[str, Check] = _FILE_KEYS | {
    "description": _text,
    "decimal": _text,
    "missing": _texts,
    "split": _text,
    "fill_down": _flag,
    "exact_names": _flag,
    "supplier_columns": _texts,
    "skip_unsupplied": _flag,
    "sql": _text,
    "columns": _each(_texts),
    "tables": _each(_section({"file": _text, "headers": _texts} | _FILE_KEYS)),
    "keep": _each(_cells),
    "drop": _each(_cells),
    "aliases": _section(dict.fromkeys(NAME_ROLES, _each(_name))),
}
