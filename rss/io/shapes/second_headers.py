"""Rows under the header that are no data: technical names, types, lengths and instructions."""

import re
from collections.abc import Sequence

from rss.io.detect.headers import header_key, role_of, words

MOST_ROWS = 8

NUMBER = re.compile(r"[-+(]?\d[\d.,:/ '-]*[%)]?")
_TYPES = """string str text txt char nchar varchar varchar2 nvarchar numc alphanumeric alpha integer
    int number numeric decimal float double date datetime boolean bool list picklist lookup keyword
    required mandatory optional conditional unique key pk fk readonly must ete enu c
    pflichtfeld pflicht muss mussfeld kann kannfeld zeichenkette zahl obligatoire facultatif texte
    obligatorio opcional texto obrigatório obbligatorio facoltativo testo verplicht tekst wymagane
    обязательно текст 必須 任意 文字列 数値 必填 选填 選填 文本 필수 선택 문자"""
_FILLERS = """type length len max min maximum chars characters character digits field free or up to
    not null zeichen stellen caractères caracteres"""
_KINDS, _PADDING = frozenset(_TYPES.split()), frozenset(_FILLERS.split())
_INSTRUCTION = re.compile(
    r"(required|mandatory|optional|enter|please|select|choose|use the|must|do not|e\.g\.|ex\."
    r"|example|z\. ?b\.|bitte|saisi\w+|indique\w*|ingrese|inserire)[ :.,;].*"
    r"|例[:：)）].*|.*(入力|填写|輸入|입력).*",
    re.IGNORECASE | re.DOTALL,
)
_LENGTH = re.compile(r"\d{1,3}|[CNDPMOR*]")  # or the letter of a type or a rule
_SAP_FIELDS = ("WERKS", "MATNR", "LIFNR", "IDNRK")
_TECHNICAL = re.compile(r"[A-Z/][A-Z0-9_/-]{2,}|[a-z]+([_.][a-z0-9]+)+")


def describes_column(cell: str, role: str | None) -> bool:
    """Whether a cell is another header of a column with this role, or a type or a rule."""
    if len(cell) > 1_000:
        return False
    if role_of(cell) and role in (None, role_of(cell)):
        return True
    found = [word for word in words(cell) if not word.isdigit()]
    # Numbers count only as lengths: CHAR(10) and "max. 10" are rules, "Key 10" is a part.
    is_rule = len(found) == len(words(cell)) or "(" in cell or not _PADDING.isdisjoint(found)
    if is_rule and len(cell) > 1 and found and set(found) <= _KINDS | _PADDING:
        return True
    is_sentence = len(found) > 3 and sum(map(str.islower, cell.split())) > 2
    return bool(_INSTRUCTION.fullmatch(cell)) or (is_sentence and role in map(role_of, found))


def count_second_headers(
    headers: Sequence[str], rows: list[list[str]], names: list[int]
) -> tuple[int, bool]:
    """How many of the first rows are no data, and whether the next is in doubt.

    `names` are the columns that hold manufacturers, products or suppliers.
    """
    roles = list(map(role_of, headers))
    count = 0
    for number, row in enumerate(rows[:MOST_ROWS]):
        filled = [i for i, cell in enumerate(row) if cell]
        own = [i for i in names if row[i]]
        if own and all(header_key(row[i]) == header_key(headers[i]) for i in own):
            return count, False  # a plain repeat, which may come anywhere
        described = {i for i in filled if describes_column(row[i], roles[i])}
        below = [other for other in rows[number + 1 :] if not _is_about(other, names, roles)]
        numeric = [i for i in filled if _is_numeric([other[i] for other in below])]
        broken = [i for i in numeric if not any(map(str.isdigit, row[i][:1]))]
        stands_out = bool(broken) and broken == numeric and len({*row} - {""}) == len(filled)
        stands_out = stands_out and not any(other[i] == row[i] for other in below for i in own)
        known = len(described.intersection(own))
        is_technical = all(_TECHNICAL.fullmatch(row[i]) for i in filled)
        has_field_name = any(row[i].upper() in _SAP_FIELDS for i in own)
        if (
            (0 < known == len(own) and len(described) > 1)
            or (is_technical and has_field_name and len(filled) > 1)
            or (stands_out and (known > 1 or (is_technical and len(broken) > 1)))
        ):
            count = number + 1
        elif all(_LENGTH.fullmatch(row[i]) for i in filled) and numeric != filled:
            count += 0 < count == number  # only after or before a clearer row
        else:
            is_wordy = all(len(row[i]) > 3 for i in broken) and set(broken) - set(names)
            return count, known > 1 or bool(stands_out and own and len(broken) > 1 and is_wordy)
    return count, False


def _is_about(row: list[str], names: list[int], roles: list[str | None]) -> bool:
    return any(row[i] and describes_column(row[i], roles[i]) for i in names)


def _is_numeric(cells: list[str]) -> bool:
    filled = list(filter(None, cells))
    return len(filled) > 1 and all(map(NUMBER.fullmatch, filled))
