"""The rows that an upload template has between its header and its data.

Many templates label them in a first column that the data leaves empty:

    Caption:   Plant      Item Code  Supplier
    Field:     works_ref  item_ref   source_ref
    Needed:    Yes        Yes        No
    Your rows go under this one
               Ashgrove   Gear       Kettle Gears

Others only have the line that says where the data starts, or mark a row as an example.
"""

import re
from collections.abc import Sequence

from rss.io.shapes.second_headers import NUMBER, describes_column, is_technical

_MOST_ROWS = 20  # that are looked at under the header
_LONGEST_LABEL = 200
_EXAMPLE = re.compile(
    r"\W*(example|sample row|e\.g|ex|beispiel|bsp|exemple|ejemplo|exemplo|esempio|voorbeeld"
    r"|przykład|пример|例|記入例|入力例|示例|范例|範例|예시)( ?(row|line|zeile))? ?\d?\W*"
    r"|.*\b(delete|remove|overwrite|replace) this (example|row|line)\b.*",
    re.IGNORECASE,
)
_NOTES = re.compile(
    r"(notes?|comments?|remarks?|hinweis|bemerkung|kommentar|備考|备注)?", re.IGNORECASE
)
_START_OF_DATA = re.compile(
    r"(?!.*\b(not|no|nothing|don't|nicht|keine|pas)\b)"
    r"(?=.*\b(data|rows|enter|start|daten|données|datos)\b)"
    r".*\b((below|under|after) this|unter(halb)? dieser|sous cette|debajo de esta)\b",
    re.IGNORECASE,
)


def is_label(cell: str) -> bool:
    """Tell whether a row's first cell is plainly a label, as "Type:" and "# Type" are."""
    is_comment = cell.startswith("#") and cell.lstrip("# ")[:1].isalpha()
    return cell.endswith((":", "：")) or is_comment


def count_template_rows(headers: Sequence[str], rows: list[list[str]], names: list[int]) -> int:
    """Count the rows under a header that belong to a template, and so are no data.

    Args:
        headers: The table's headers.
        rows: The first rows under them, with their cells stripped.
        names: The positions of the columns that hold manufacturers, products or suppliers.
    """
    if not names:
        return 0
    count = _count_labelled_rows(headers, rows, names)
    for number, cells in enumerate(rows[:_MOST_ROWS]):
        filled = [cell[:_LONGEST_LABEL] for cell in cells if cell]
        has_data_below = number + 1 < len(rows)
        if len(filled) == 1 and has_data_below and _START_OF_DATA.match(filled[0]):
            return max(count, number + 1)
    notes = [at for at, header in enumerate(headers) if _NOTES.fullmatch(header) or at == 0]
    notes = [position for position in notes if position not in names]
    while count < min(len(rows), _MOST_ROWS) and _is_example(rows[count], notes):
        count += 1
    return count


def _is_example(cells: list[str], notes: list[int]) -> bool:
    """Tell whether a cell in one of the columns for notes marks its row as an example."""
    return any(_EXAMPLE.fullmatch(cells[position][:_LONGEST_LABEL]) for position in notes)


def _count_labelled_rows(headers: Sequence[str], rows: list[list[str]], names: list[int]) -> int:
    """Count the first rows that have words in a column which the data leaves empty, or numbers."""
    position = next((at for at in range(len(headers)) if any(row[at] for row in rows)), 0)
    if position >= min(names):
        return 0
    has_words = [bool(row[position]) and not NUMBER.fullmatch(row[position]) for row in rows]
    count = has_words.index(False) if False in has_words else len(rows)
    labels = [row[position] for row in rows[:count]]
    if count > _MOST_ROWS or any(has_words[count:]) or len(set(labels)) < count:
        return 0
    # A group's name that is written only once stands in the same way, so a further sign is needed.
    plain_labels = sum(map(is_label, [headers[position], *labels]))
    has_data = count < len(rows)
    describes = any(_describes_names(row, names) for row in rows[:count])
    return count if plain_labels > 1 or (has_data and count > 1 and describes) else 0


def _describes_names(cells: list[str], names: list[int]) -> bool:
    """Tell whether a row has only types, rules or names of fields in the columns of names."""
    filled = [cells[position] for position in names if cells[position]]
    return len(filled) > 1 and all(
        describes_column(cell, None) or (is_technical(cell) and cell.islower()) for cell in filled
    )
