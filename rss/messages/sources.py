"""What is said about finding and opening sources: paths, archives, sheets, encodings, loaders."""

from collections.abc import Sequence

from rss.messages.audiences import Audience
from rss.messages.findings import AllNames
from rss.messages.message import message
from rss.wording import did_you_mean, quoted, some_quoted

# Paths and addresses


@message
def source_is_a_plain_value(to: Audience, type_name: str) -> str:
    return (
        f"A source is a path, a URL, a data frame or a graph, not a {type_name}. "
        "Give several as separate arguments."
    )


@message
def source_must_be_downloaded(to: Audience, scheme: str) -> str:
    return f"{scheme}:// is not read. Download the file and give its path."


@message
def source_folder_is_empty(to: Audience, path: str) -> str:
    return f"The folder {path} is empty. Check the path."


@message
def no_source_given(to: Audience) -> str:
    return "Give a file, a folder or a database URL to read."


@message
def source_is_mistyped_url(to: Audience) -> str:
    return "The source is neither a file nor a URL like postgresql://user@host/db."


@message
def source_file_missing(to: Audience, path: str, guesses: Sequence[str]) -> str:
    return f"There is no file {path}{did_you_mean(guesses)}. Check the path."


@message
def source_archive_is_empty(to: Audience, label: str) -> str:
    return f"The archive {label} is empty. Fetch it again."


@message
def source_is_a_device(to: Audience, label: str) -> str:
    return f"{label} is a device, not a file. Give a file or a pipe."


@message
def source_cannot_be_opened(to: Audience, label: str, cause: str | None) -> str:
    return f"{label} cannot be opened: {cause}."


@message
def source_cannot_be_unpacked(to: Audience, label: str, cause: str) -> str:
    return f"{label} cannot be unpacked ({cause}). Fetch it again."


@message
def source_is_a_backup(to: Audience, label: str) -> str:
    how = to.choose(terminal="'rss load FILE --network NAME'", python="Graph.load_backup")
    return (
        f"{label} is a backup, which only a database can take. Bring it back with {how}, "
        "as a file of its own, and then work on that network."
    )


# Sheets


@message
def hidden_sheets_left_out(to: Audience, label: str, sheets: Sequence[str]) -> str:
    return (
        f"{label}: left out the hidden sheets {some_quoted(sheets)}. "
        f"{to.option('sheet')} reads one by name."
    )


@message
def sheet_is_unknown(
    to: Audience, label: str, wanted: str, guesses: Sequence[str], sheets: Sequence[str]
) -> str:
    return (
        f"{label} has no sheet {quoted(wanted)}{did_you_mean(guesses)}. "
        f"Its sheets are {some_quoted(sheets, 30)}."
    )


# Encodings


@message
def file_is_no_table(to: Audience, label: str) -> str:
    return f"{label} is not a table. Save it as CSV, xlsx, Parquet or JSON."


@message
def text_is_not_in_encoding(to: Audience, label: str, line: int, encoding: str) -> str:
    return (
        f"{label}, line {line} is not {encoding} text. If the file is whole, "
        f"name its code page with {to.option('encoding')}."
    )


@message
def text_looks_like_utf8(to: Audience, label: str, encoding: str) -> str:
    return f"{label} looks like UTF-8, but {to.option('encoding')} has it read as {encoding}."


@message
def encoding_was_guessed(to: Audience, encoding: str, examples: AllNames) -> str:
    return (
        f"The text is not UTF-8, so the encoding was guessed: {encoding}, which gives {examples}."
    )


@message
def name_the_code_page(to: Audience) -> str:
    return f"If that is wrong, name the code page with {to.option('encoding')}."


@message
def no_code_page_fits(to: Audience, label: str, line: int) -> str:
    return (
        f"{label}, line {line} is neither UTF-8 nor in a usual code page. "
        f"Name its encoding with {to.option('encoding')}, or save it as UTF-8."
    )


# Loader files


@message
def loader_file_missing(
    to: Audience, name: str, guesses: Sequence[str], shipped: Sequence[str]
) -> str:
    return (
        f"There is no loader file {quoted(name)}{did_you_mean(guesses)}. "
        f"Give a path, or one of {', '.join(shipped)}."
    )


@message
def loader_role_outside_columns(to: Audience, role: str) -> str:
    return f"unknown key {role!r}, which belongs under [columns]"


@message
def loader_sets_nothing(to: Audience, label: str) -> str:
    template = to.choose(
        terminal="`rss load --show-loader template`", python="shipped_loaders()['template']"
    )
    return f"{label}: it sets nothing. {template} shows the keys."


@message
def loader_sql_without_tables(to: Audience) -> str:
    return "sql needs a [tables.NAME] section for each table that it reads"
