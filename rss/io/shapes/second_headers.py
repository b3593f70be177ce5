"""Rows under the header that are no data: technical names, types, lengths and instructions.

Templates and ERP exports have them. Under "Plant, Material, Vendor" may stand
"WERKS, MATNR, LIFNR", then "CHAR(4), CHAR(18), CHAR(10)", and only then the data.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rss.io.detect.headers import header_key, role_of, words

MOST_ROWS = 8  # that are looked at under the header

NUMBER = re.compile(r"[-+(]?\d[\d.,:/ '-]*[%)]?")
# Words for a field's type or rule, and those that may stand beside them.
_TYPES = """string str text txt char nchar varchar varchar2 nvarchar numc alphanumeric alpha integer
    int number numeric decimal float double date datetime boolean bool list picklist lookup keyword
    required mandatory optional conditional unique key pk fk readonly must ete enu c
    pflichtfeld pflicht muss mussfeld kann kannfeld zeichenkette zahl obligatoire facultatif texte
    obligatorio opcional texto obrigatório obbligatorio facoltativo testo verplicht tekst wymagane
    обязательно текст 必須 任意 文字列 数値 必填 选填 選填 文本 필수 선택 문자"""
_FILLERS = """type length len max min maximum chars characters character digits field free or up to
    not null zeichen stellen caractères caracteres"""
_TYPE_WORDS = frozenset(_TYPES.split())
_FILLER_WORDS = frozenset(_FILLERS.split())
_HELP_STARTS = "the who what which where your name number id wer was welche welcher qui quel"
_STARTS_OF_HELP = frozenset(_HELP_STARTS.split())
_INSTRUCTION = re.compile(
    r"(required|mandatory|optional|enter|please|select|choose|use the|must|do not|e\.g\.|ex\."
    r"|example|z\. ?b\.|bitte|saisi\w+|indique\w*|ingrese|inserire)[ :.,;].*"
    r"|(beispiel|exemple|ejemplo|esempio|p\. ?ex\.|p\. ?ej\.)[ :].*"
    r"|.*\((example|beispiel|exemple)\)|<[^<>]+>"
    r"|例[:：)）].*|.*(入力|填写|輸入|입력).*",
    re.IGNORECASE | re.DOTALL,
)
_LENGTH = re.compile(r"\d{1,3}|[CNDPMOR*]")  # or the letter of a type or a rule
_FLAG = re.compile("yes|no|true|false|ja|nein|oui|non|sí", re.IGNORECASE)  # is it required?
_SAP_FIELDS = ("WERKS", "MATNR", "LIFNR", "IDNRK")
# A field's technical name, such as "LIFNR" or "partner_id".
_TECHNICAL = re.compile(r"[A-Z/][A-Z0-9_/-]{2,}|[a-z]+([_.][a-z0-9]+)+")
_LONGEST = 1_000  # characters


def describes_column(cell: str, role: str | None) -> bool:
    """Tell whether a cell is another header of a column with this role, or a type or a rule."""
    if len(cell) > _LONGEST:
        return False
    own_role = role_of(cell)
    if own_role and role in (None, own_role):
        return True
    if _is_type_or_rule(cell) or _INSTRUCTION.fullmatch(cell):
        return True
    found = [word for word in words(cell) if not word.isdigit()]
    lower_case_words = sum(word.islower() for word in cell.split())
    is_sentence = len(found) > 3 and lower_case_words > 2
    if not is_sentence:
        return False
    return found[0] in _STARTS_OF_HELP or any(role_of(word) == role for word in found)


def is_technical(cell: str) -> bool:
    """Tell whether a cell is like a field's technical name."""
    return bool(_TECHNICAL.fullmatch(cell))


def _is_type_or_rule(cell: str) -> bool:
    """Tell whether a cell is like "Text", "CHAR(10)" or "required, max. 10"."""
    all_words = words(cell)
    found = [word for word in all_words if not word.isdigit()]
    if len(cell) < 2 or not found or not set(found) <= _TYPE_WORDS | _FILLER_WORDS:
        return False
    # Numbers count only as lengths: CHAR(10) and "max. 10" are rules, but "Key 10" is a part.
    has_numbers = len(found) < len(all_words)
    return not has_numbers or "(" in cell or not _FILLER_WORDS.isdisjoint(found)


@dataclass(frozen=True)
class _RowUnderHeader:
    """How one of the first rows compares with the header and with the rows below it.

    Attributes:
        cells: The row.
        filled: The positions of its cells that are not empty.
        names: Those of them in a column of manufacturers, products or suppliers.
        described: Those of them that describe their column.
        numeric: Those of them above a column of numbers.
        words_above_numbers: Those of `numeric` that do not start with a digit.
        recurs: One of its names comes again further down.
    """

    cells: list[str]
    filled: list[int]
    names: list[int]
    described: list[int]
    numeric: list[int]
    words_above_numbers: list[int]
    recurs: bool

    @property
    def described_names(self) -> int:
        """How many of its cells in the columns of names describe their column."""
        return len(set(self.described).intersection(self.names))

    @property
    def stands_out(self) -> bool:
        """Whether it has words above all columns of numbers, and no cell twice, as headers do."""
        if not self.numeric or self.words_above_numbers != self.numeric or self.recurs:
            return False
        return len(set(self.cells) - {""}) == len(self.filled)

    def is_header(self) -> bool:
        """Tell whether the row is surely no data."""
        if self.names and self.described_names == len(self.names) and len(self.described) > 1:
            return True
        are_technical = all(is_technical(self.cells[at]) for at in self.filled)
        has_sap_field = any(self.cells[at].upper() in _SAP_FIELDS for at in self.names)
        if are_technical and has_sap_field and len(self.filled) > 1:
            return True
        if not self.stands_out:
            return False
        return self.described_names > 1 or (are_technical and len(self.words_above_numbers) > 1)

    def holds_lengths(self) -> bool:
        """Tell whether the row has only lengths, letters or flags, as "4, 18, 10" or "Yes, No"."""
        if len(self.names) > 1 and all(_FLAG.fullmatch(self.cells[at]) for at in self.names):
            return True
        all_short = all(_LENGTH.fullmatch(self.cells[at]) for at in self.filled)
        return all_short and self.numeric != self.filled

    def may_be_header(self) -> bool:
        """Tell whether a row that is read as data deserves a doubt."""
        if self.described_names > 1:
            return True
        odd = self.words_above_numbers
        if not self.stands_out or not self.names or len(odd) < 2:
            return False
        are_words = all(len(self.cells[position]) > 3 for position in odd)  # not "n/a" or "-"
        are_only_names = set(odd) <= set(self.names)
        return are_words and not are_only_names


class SecondHeaders(NamedTuple):
    """How many of the rows under a header are no data, and whether the next one is in doubt."""

    rows: int
    next_is_in_doubt: bool


def count_second_headers(
    headers: Sequence[str], rows: list[list[str]], names: list[int]
) -> SecondHeaders:
    """Count the rows under a header that describe the columns, and so are no data.

    Args:
        headers: The table's headers.
        rows: The first rows under them, with their cells stripped.
        names: The positions of the columns that hold manufacturers, products or suppliers.
    """
    roles = [role_of(header) for header in headers]
    count = 0
    for number, cells in enumerate(rows[:MOST_ROWS]):
        if _repeats_header(cells, headers, names):
            break  # a plain repeat may come anywhere, and is skipped with the other rows
        row = _compared(cells, rows[number + 1 :], names, roles)
        if row.is_header():
            count = number + 1  # with any rows of lengths above it
        elif not row.holds_lengths():
            return SecondHeaders(count, row.may_be_header())
        elif count > 0 and count == number:  # lengths count only right below a clearer row
            count += 1
    return SecondHeaders(count, next_is_in_doubt=False)


def _repeats_header(cells: list[str], headers: Sequence[str], names: list[int]) -> bool:
    """Tell whether a row's names are the headers of their own columns."""
    filled = [position for position in names if cells[position]]
    if not filled:
        return False
    return all(header_key(cells[at]) == header_key(headers[at]) for at in filled)


def _compared(
    cells: list[str], rows_below: list[list[str]], names: list[int], roles: Sequence[str | None]
) -> _RowUnderHeader:
    """Compare a row with the roles of the headers, and with the data below it."""
    data = [row for row in rows_below if not _described(row, names, roles)]
    filled = [position for position, cell in enumerate(cells) if cell]
    filled_names = [position for position in names if cells[position]]
    numeric = [position for position in filled if _holds_numbers(data, position)]
    return _RowUnderHeader(
        cells=cells,
        filled=filled,
        names=filled_names,
        described=_described(cells, filled, roles),
        numeric=numeric,
        words_above_numbers=[at for at in numeric if not cells[at][0].isdigit()],
        recurs=any(row[at] == cells[at] for row in data for at in filled_names),
    )


def _described(cells: list[str], positions: list[int], roles: Sequence[str | None]) -> list[int]:
    """Return those of the positions at which a row's cell describes its column."""
    return [at for at in positions if cells[at] and describes_column(cells[at], roles[at])]


def _holds_numbers(rows: list[list[str]], position: int) -> bool:
    """Tell whether a column has several numbers, and nothing else."""
    filled = [row[position] for row in rows if row[position]]
    return len(filled) > 1 and all(NUMBER.fullmatch(cell) for cell in filled)
