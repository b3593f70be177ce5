"""Read the TOML files that users write: loader files and mappings.

A file is checked against a msgspec struct, and each error gives the file and the line. Neither
library knows that line, so this module finds the faulty key itself and looks it up in the text.
"""

import codecs
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias, TypeVar, get_args

import msgspec
from msgspec import inspect

from rss.errors import InputError
from rss.messages import file_access as messages
from rss.model.names import near

Schema = TypeVar("Schema", bound=msgspec.Struct)
# The way to a value, such as ("tables", "orders", "file").
Keys = tuple[str, ...]
# A type as msgspec takes it, such as `list[str] | None`. Python has no type for those.
Annotation: TypeAlias = Any

_LARGEST_FILE = 1_000_000  # bytes

_KEY = r"""(?:[\w-]+|"[^"\n]*"|'[^'\n]*')"""
_DOTTED_KEY = rf"{_KEY}(?:[ \t]*\.[ \t]*{_KEY})*"
_SECTION_HEADER = rf"\[+[ \t]*(?P<section>{_DOTTED_KEY})"
# A text of several lines is matched whole, so that none of its lines is taken for a statement.
_LONG_TEXT = r"""(?P<quotes>\"{3}|'{3}).*?(?P=quotes)"""
_ASSIGNMENT = rf"(?P<key>{_DOTTED_KEY})[ \t]*=[ \t]*(?:{_LONG_TEXT})?"
_STATEMENT = re.compile(rf"^[ \t]*(?:{_SECTION_HEADER}|{_ASSIGNMENT})", re.MULTILINE | re.DOTALL)

_TYPE_DESCRIPTIONS: dict[type[inspect.Type], str] = {
    inspect.StrType: "a text in quotes",
    inspect.BoolType: "true or false, without quotes",
    inspect.IntType: "a whole number",
    inspect.FloatType: "a number",
}


class TomlFile:
    """A parsed TOML file that can point at the line of a key.

    Attributes:
        text: The file's text, in which every line ends in a line feed.
        label: What errors call the file.
        content: Its keys and values, as tomllib gives them.
    """

    def __init__(self, text: str, label: str) -> None:
        """Parse the text, or raise InputError if it is not TOML."""
        self.text = re.sub(r"\r\n?", "\n", text)
        self.label = label
        try:
            self.content = tomllib.loads(self.text)
        except (ValueError, RecursionError) as error:
            raise InputError(messages.toml_syntax_invalid(label, str(error))) from None

    @classmethod
    def read(cls, path: str | Path) -> "TomlFile":
        """Read and parse a file of at most 1 MB in UTF-8 or UTF-16."""
        label = str(path)
        try:
            with Path(path).open("rb") as stream:
                raw = stream.read(_LARGEST_FILE + 1)
        except OSError as error:
            raise InputError(messages.settings_file_unreadable(label, error.strerror)) from None
        if len(raw) > _LARGEST_FILE:
            raise InputError(messages.settings_file_too_large(label))

        is_utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        try:
            text = raw.decode("utf-16" if is_utf16 else "utf-8-sig")
        except UnicodeError:
            raise InputError(messages.settings_file_not_utf8(label)) from None
        return cls(text, label)

    def checked(self, schema: type[Schema]) -> Schema:
        """Return the content as an instance of `schema`, or raise InputError at its first fault.

        All of the schema's structs must set `forbid_unknown_fields`. A type may carry a
        `msgspec.Meta(description=...)`, which completes the sentence "KEY must be ...".
        """
        try:
            return msgspec.convert(self.content, schema)
        except msgspec.ValidationError as error:
            # msgspec's own message hides the keys that users choose, and has no hint.
            faults = _faults(self.content, schema, (), top=schema)
            fault = next(faults, _TomlFault((), str(error)))
            raise self.error(fault.keys, fault.problem) from None

    def error(self, keys: Sequence[str], problem: str) -> InputError:
        """Return an error that reports a problem at the line of a key."""
        line = self.line_of(tuple(keys))
        return InputError(messages.toml_problem_at_line(self.label, line, problem))

    def line_of(self, keys: Keys) -> int:
        """Return the line of a key, or else that of the nearest section that holds it, or 1."""
        best_depth = 0
        best_position = 0
        for stated, position in _statements(self.text):
            depth = min(len(stated), len(keys))
            if depth > best_depth and stated[:depth] == keys[:depth]:
                best_depth = depth
                best_position = position
        return self.text.count("\n", 0, best_position) + 1


def _statements(text: str) -> Iterator[tuple[Keys, int]]:
    """Yield the full keys of each section header and assignment, with its position in the text."""
    section: Keys = ()
    for statement in _STATEMENT.finditer(text):
        if statement["section"]:
            section = _split_key(statement["section"])
            yield section, statement.start()
        else:
            yield section + _split_key(statement["key"]), statement.start()


def _split_key(dotted: str) -> Keys:
    """Split a key such as `tables."my orders"` into its parts, without their quotes."""
    return tuple(part.strip("\"'") for part in re.findall(_KEY, dotted))


class _TomlFault(NamedTuple):
    """What is wrong, and the key at whose line it is reported."""

    keys: Keys
    problem: str


def _faults(
    value: object, wanted: Annotation, keys: Keys, top: type[msgspec.Struct]
) -> Iterator[_TomlFault]:
    """Yield the innermost parts of a value that msgspec refuses.

    Args:
        value: What the file has at `keys`.
        wanted: The type that it should have.
        keys: The way to the value.
        top: The schema of the whole file.
    """
    if _fits(value, wanted):
        return
    section_type = _section_type(wanted)
    if section_type is None:
        description = _describe(inspect.type_info(wanted))
        yield _TomlFault(keys, messages.toml_value_of_wrong_type(keys, description, repr(value)))
    elif not isinstance(value, dict):
        yield _TomlFault(keys, messages.toml_section_expected(keys, repr(value)))
    elif isinstance(inspect.type_info(section_type), inspect.DictType):  # the user picks the keys
        _, item_type = get_args(section_type)
        for key, item in value.items():
            yield from _faults(item, item_type, (*keys, key), top)
    else:
        yield from _struct_faults(value, section_type, keys, top)


def _struct_faults(
    section: Mapping[str, object],
    struct: type[msgspec.Struct],
    keys: Keys,
    top: type[msgspec.Struct],
) -> Iterator[_TomlFault]:
    """Yield the bad values and unknown keys of a section with fixed keys, then the missing keys."""
    fields = _fields_by_key(struct)
    known = list(fields)
    for key, item in section.items():
        here = (*keys, key)
        if key in fields:
            yield from _faults(item, fields[key].type, here, top)
        elif key in _fields_by_key(top):
            yield _TomlFault(here, messages.toml_key_belongs_at_top(keys, key, known))
        else:
            yield _TomlFault(here, messages.toml_key_unknown(keys, key, known, near(key, known)))

    for key, field in fields.items():
        if field.required and key not in section:
            is_section = _section_type(field.type) is not None
            yield _TomlFault(keys, messages.toml_key_missing(keys, key, is_section))


def _fields_by_key(struct: type[msgspec.Struct]) -> dict[str, msgspec.structs.FieldInfo]:
    """Return a struct's fields by the key that each has in a file."""
    return {field.encode_name: field for field in msgspec.structs.fields(struct)}


def _fits(value: object, wanted: Annotation) -> bool:
    """Tell whether msgspec accepts a value for a type."""
    try:
        msgspec.convert(value, wanted)
    except msgspec.ValidationError:
        return False
    return True


def _section_type(wanted: Annotation) -> Annotation | None:
    """Return the struct or dict that a type stands for, also in `X | None`, or else None."""
    info = inspect.type_info(wanted)
    if isinstance(info, inspect.StructType | inspect.DictType):
        return wanted
    if isinstance(info, inspect.UnionType):
        for member in get_args(wanted):
            section_type = _section_type(member)
            if section_type is not None:
                return section_type
    return None


def _describe(info: inspect.Type) -> str:
    """Describe a type for a user, as in "a text in quotes or a list"."""
    if isinstance(info, inspect.Metadata):
        extras = info.extra_json_schema or {}
        return extras.get("description") or _describe(info.type)
    if isinstance(info, inspect.UnionType):
        members = [member for member in info.types if not isinstance(member, inspect.NoneType)]
        descriptions = dict.fromkeys(_describe(member) for member in members)
        return " or ".join(descriptions)
    return _TYPE_DESCRIPTIONS.get(type(info), "a list")
