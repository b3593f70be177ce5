"""TOML files that users write, checked against a msgspec struct. Errors give the file and line."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

import msgspec
from msgspec import inspect

from rss.errors import InputError
from rss.model.names import did_you_mean

Schema = TypeVar("Schema", bound=msgspec.Struct)
Keys = tuple[str, ...]  # the way to a value, such as ("tables", "orders", "file")

_LARGEST_FILE = 1_000_000
_KEY = r"""(?:[\w-]+|"[^"\n]*"|'[^'\n]*')"""
_DOTTED = rf"{_KEY}(?:[ \t]*\.[ \t]*{_KEY})*"
_STATEMENT = re.compile(
    rf"(?ms)^[ \t]*(?:\[+[ \t]*({_DOTTED})|({_DOTTED})[ \t]*=[ \t]*(?:(\"\"\"|''').*?\3)?)"
)
_IN_WORDS = {
    inspect.StrType: "a text in quotes",
    inspect.BoolType: "true or false, without quotes",
    inspect.IntType: "a whole number",
    inspect.FloatType: "a number",
}


class TomlFile:
    """A parsed file. `label` names it in errors."""

    def __init__(self, text: str, label: str) -> None:
        self.text, self.label = re.sub(r"\r\n?", "\n", text), label
        try:
            self.content = tomllib.loads(self.text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"{label} is not valid TOML: {error}. Mend it there.") from None

    @classmethod
    def read(cls, path: str | Path) -> "TomlFile":
        """A file of at most 1 MB in UTF-8 or UTF-16."""
        try:
            with Path(path).open("rb") as stream:
                raw = stream.read(_LARGEST_FILE + 1)
            if len(raw) > _LARGEST_FILE:
                raise InputError(f"{path} is over 1 MB, so it holds no settings. Check the path.")
            text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
        except UnicodeError:
            raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None
        return cls(text, str(path))

    def checked(self, schema: type[Schema]) -> Schema:
        """The content as `schema`, whose structs must all set `forbid_unknown_fields`.

        A type's `msgspec.Meta(description=...)` completes the sentence "KEY must be ...".
        """
        try:
            return msgspec.convert(self.content, schema)
        except msgspec.ValidationError as error:
            # msgspec's own message hides the keys that users choose, and has no hint.
            faults = _faults(self.content, schema, (), schema)
            raise self.error(*next(faults, ((), str(error)))) from None

    def error(self, keys: Sequence[str], problem: str) -> InputError:
        """An error at the line of a key, or else of the nearest section above it."""
        section: list[str] = []
        depth = position = 0
        for found in _STATEMENT.finditer(self.text):
            parts = [key.strip("\"'") for key in re.findall(_KEY, found[1] or found[2])]
            section = parts if found[1] else section
            here = parts if found[1] else section + parts
            shared = min(len(here), len(keys))
            if shared > depth and here[:shared] == list(keys[:shared]):
                depth, position = shared, found.start()
        line = self.text.count("\n", 0, position) + 1
        return InputError(f"{self.label}, line {line}: {problem.removesuffix('.')}.")


def _faults(value: Any, kind: Any, keys: Keys, top: Any) -> Iterator[tuple[Keys, str]]:
    """The innermost values that msgspec refuses, each with the reason in words."""
    try:
        msgspec.convert(value, kind)
        return
    except msgspec.ValidationError:
        pass
    section = _section_type(kind)
    where = f" in [{'.'.join(keys)}]" if keys else ""
    if section is None or not isinstance(value, dict):
        wanted = f"a section, [{'.'.join(keys)}]" if section else _in_words(inspect.type_info(kind))
        yield keys, f"{'.'.join(keys)} must be {wanted}, not {value!r:.120}"
    elif getattr(section, "__origin__", None) is dict:
        for key, item in value.items():
            yield from _faults(item, section.__args__[1], (*keys, key), top)
    else:
        fields = {field.encode_name: field for field in msgspec.structs.fields(section)}
        for key, item in value.items():
            if key in fields:
                yield from _faults(item, fields[key].type, (*keys, key), top)
                continue
            hint = did_you_mean(key, fields)
            if key in top.__struct_encode_fields__:
                hint = ", which belongs above the first section"
            yield (
                (*keys, key),
                f"unknown key {key!r}{where}{hint}. The keys are {', '.join(fields)}",
            )
        for key, field in fields.items():
            if field.required and key not in value:
                line = f"a section [{key}]" if _section_type(field.type) else f'{key} = "..."'
                yield keys, f"{key} is missing{where}. Add {line}"


def _section_type(kind: Any) -> Any:
    """The struct or dict that a type stands for, also as `X | None`; else None."""
    if isinstance(inspect.type_info(kind), inspect.UnionType):
        return next(filter(None, map(_section_type, kind.__args__)), None)
    is_section = isinstance(inspect.type_info(kind), inspect.StructType | inspect.DictType)
    return kind if is_section else None


def _in_words(kind: inspect.Type) -> str:
    if isinstance(kind, inspect.Metadata):
        return (kind.extra_json_schema or {}).get("description") or _in_words(kind.type)
    if isinstance(kind, inspect.UnionType):
        stated = [one for one in kind.types if not isinstance(one, inspect.NoneType)]
        return " or ".join(dict.fromkeys(map(_in_words, stated)))
    return _IN_WORDS.get(type(kind), "a list")
