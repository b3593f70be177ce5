"""Messages about the options of `rss.read`, and about those remembered from an earlier load."""

import shlex
from collections.abc import Sequence

from rss.messages.audiences import Audience
from rss.messages.findings import option_with_value
from rss.messages.message import message, worded
from rss.wording import did_you_mean, some_quoted


@message
def unknown_column_role(
    to: Audience, role: str, guesses: Sequence[str], roles: Sequence[str]
) -> str:
    return (
        f"A column cannot be a {role!r}{did_you_mean(guesses)}. "
        f"The roles are {', '.join(roles)} and supplier_<attribute>."
    )


@message
def role_takes_one_column(to: Audience, role: str) -> str:
    return f"Name one column for {role}."


@message
def column_for_role_is_empty(to: Audience, role: str) -> str:
    return f"The column for {role} is empty. Give a header, or =TEXT."


@message
def invalid_decimal_mark(to: Audience) -> str:
    return "The decimal mark is '.' or ','."


@message
def invalid_cell_separator(to: Audience) -> str:
    return "The separator is one character, such as ';', or the word tab."


@message
def empty_text_between_suppliers(to: Audience) -> str:
    return "Give the text that stands between two suppliers, such as ';'."


@message
def invalid_numbering(to: Audience) -> str:
    return f"{to.option('numbering')} is 'shared' or 'separate'."


@message
def both_table_and_query(to: Audience) -> str:
    return f"Give {to.option('table')} or {to.option('query')}, not both."


@message
def both_supplier_and_supplier_columns(to: Audience) -> str:
    return "Give a supplier column or supplier_columns, not both."


@message
def unknown_encoding_option(to: Audience, encoding: str) -> str:
    return (
        f"Unknown encoding {encoding!r}. Usual ones are utf-8, utf-16, cp1252 (Western), "
        "cp1250, cp1251, cp932 (Japanese), gb18030, cp950 and cp949."
    )


@message
def input_exceeds_memory(to: Audience) -> str:
    return "The input does not fit in memory. Load it in several parts."


@message
def remembered_option(to: Audience, name: str, value: object) -> str:
    """Write an option as the caller would, ready to be pasted."""
    if value is True:
        return to.option(name, True)
    for_the_shell = shlex.quote(str(value))
    return to.choose(
        terminal=option_with_value(to, name, for_the_shell), python=to.option(name, value)
    )


@message
def remembered_loader_keys(to: Audience, keys: Sequence[str]) -> str:
    return f"(and a loader file's {', '.join(keys)})"


@message
def read_with_remembered_options(to: Audience, options: Sequence[str]) -> str:
    used = " ".join(worded(option, to) for option in options)
    way_out = to.choose(
        terminal=f"{to.option('forget')} drops them", python="Leave out `recipes` to do without"
    )
    return f"Read with the remembered options of an earlier load: {used}. {way_out}."


@message
def failed_with_remembered_options(to: Audience, problem: str, options: Sequence[str]) -> str:
    reminder = worded(read_with_remembered_options(options), to) if options else ""
    return f"{worded(problem, to)} {reminder}"


@message
def remembered_columns_are_gone(to: Audience, headers: Sequence[str]) -> str:
    return f"The input now lacks {some_quoted(headers)}."


@message
def remembered_options_do_not_fit(to: Audience, lacking: Sequence[str]) -> str:
    return f"It was not read as an earlier input was, since it lacks {some_quoted(lacking)}."


@message
def query_is_not_remembered(to: Audience) -> str:
    return "The query may hold a password, so it is not remembered."
