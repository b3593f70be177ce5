"""Messages about writing a file, and about reading a TOML file of settings."""

from collections.abc import Sequence

from rss.messages.audiences import Audience
from rss.messages.message import message, worded
from rss.wording import did_you_mean

# Writing


@message
def output_name_gives_no_format(to: Audience, name: str, formats: Sequence[str]) -> str:
    return (
        f"The name {name!r} gives no format. End it in {', '.join(formats)}; "
        "a text format may be followed by .gz."
    )


@message
def report_path_is_no_page(to: Audience, path: str) -> str:
    return f"The report is a web page: name a file ending in .html, not '{path}'."


@message
def report_folder_missing(to: Audience, folder: str) -> str:
    return f"There is no folder '{folder}' for the report. Create it first."


@message
def output_folder_missing(to: Audience, path: str) -> str:
    return f"Cannot write {path}: give a file name in a folder that exists."


@message
def output_disk_full(to: Audience, path: str) -> str:
    return (
        f"Cannot write {path}: the disk is full, or the file is too large for it. "
        "Nothing was changed. Free some space, or choose another folder."
    )


@message
def output_not_writable(to: Audience, path: str, reason: str) -> str:
    return f"Cannot write {path}: {reason}."


# Reading a file of settings


@message
def settings_file_unreadable(to: Audience, path: str, reason: str | None) -> str:
    return f"Cannot read {path}: {reason}. Check the path."


@message
def settings_file_too_large(to: Audience, path: str) -> str:
    return f"{path} is over 1 MB, so it holds no settings. Check the path."


@message
def settings_file_not_utf8(to: Audience, path: str) -> str:
    return f"{path} is not UTF-8 text. Save it as UTF-8."


@message
def toml_syntax_invalid(to: Audience, label: str, reason: str) -> str:
    return f"{label} is not valid TOML: {reason}. Mend it there."


@message
def toml_problem_at_line(to: Audience, label: str, line: int, problem: str) -> str:
    """Put the file and line before a `problem`, which may or may not end in a full stop."""
    sentence = worded(problem, to).removesuffix(".")
    return f"{label}, line {line}: {sentence}."


# The problems below follow "FILE, line N: ". `keys` is the way to a value, such as
# ("tables", "orders", "file"), and `section` is the way to the section that holds a key.


def _in_section(section: Sequence[str]) -> str:
    """Write " in [tables.orders]", or nothing for the top of the file."""
    return f" in [{'.'.join(section)}]" if section else ""


@message
def toml_section_expected(to: Audience, keys: Sequence[str], given: str) -> str:
    dotted = ".".join(keys)
    return f"{dotted} must be a section, [{dotted}], not {given:.120}"


@message
def toml_value_of_wrong_type(to: Audience, keys: Sequence[str], wanted: str, given: str) -> str:
    return f"{'.'.join(keys)} must be {wanted}, not {given:.120}"


@message
def toml_key_unknown(
    to: Audience, section: Sequence[str], key: str, known: Sequence[str], guesses: Sequence[str]
) -> str:
    return (
        f"unknown key {key!r}{_in_section(section)}{did_you_mean(guesses)}. "
        f"The keys are {', '.join(known)}"
    )


@message
def toml_key_belongs_at_top(
    to: Audience, section: Sequence[str], key: str, known: Sequence[str]
) -> str:
    return (
        f"unknown key {key!r}{_in_section(section)}, which belongs above the first section. "
        f"The keys are {', '.join(known)}"
    )


@message
def toml_key_missing(to: Audience, section: Sequence[str], key: str, is_section: bool) -> str:
    addition = f"a section [{key}]" if is_section else f'{key} = "..."'
    return f"{key} is missing{_in_section(section)}. Add {addition}"
