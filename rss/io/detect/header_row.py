"""Finding the row that holds a table's headers.

Exports often have a title above the header, and technical names or types below it. Each of the
first rows is scored by the known headers in it, and the best one is taken.
"""

import re
from collections.abc import Iterator, Sequence

from rss.io import limits
from rss.io.cells.text import text_of, tidy_text, unguard_formula
from rss.io.detect.column_roles import POSITION, ROW_KIND, ColumnRoles, column_specs
from rss.io.detect.headers import header_key, role_of
from rss.io.detect.item_headers import is_amount_of_items
from rss.io.findings import Finding, NotRead, Remark, RowsSkipped, Suspicion, WithFindings
from rss.io.formats.grid import FirstRows, Grid, HeaderScore, Row
from rss.io.options import NAME_ROLES, ReadOptions
from rss.io.shapes.page_breaks import is_page_title, without_page_breaks
from rss.io.shapes.second_headers import NUMBER, count_second_headers
from rss.io.shapes.template_rows import count_template_rows, is_label
from rss.messages import table_headers as messages
from rss.messages.findings import AllNames

# Such a header of a saved graph gives a point too, so that the file's separator is found.
_GRAPH_HEADER = re.compile(r"\w*:(ID|START_ID|END_ID|LABEL|TYPE)(\(\w*\))?|_labels|_start|_end")
_CELLS_SCORED = 1024  # of each row
_LONGEST_HEADER = 200
_POINTS_FOR_A_NAMED_COLUMN = 2
_SURE_SCORE = 3  # a row with fewer points may be data that happens to hold a header's word
_MOST_CELLS_OF_A_TITLE = 3


def header_score(named: Sequence[str]) -> HeaderScore:
    """Return a function that gives a row a point for each role, and two for each named column."""
    named_keys = {header_key(spec) for spec in named if not spec.startswith(("=", "@", "#"))}

    def score(row: Row) -> int:
        """Count a row's points."""
        cells = row[:_CELLS_SCORED]
        texts = {cell for cell in cells if isinstance(cell, str) and len(cell) < _LONGEST_HEADER}
        texts.discard("")
        roles = set(map(role_of, texts)) - {None}
        if "product" in roles and any(map(is_amount_of_items, texts)):
            roles.add("on_hand")  # one point, whichever amount it is
        roles.update(text for text in texts if _GRAPH_HEADER.fullmatch(text))
        if not named_keys:
            return len(roles)
        named_here = named_keys.intersection(map(header_key, texts))
        return len(roles) + _POINTS_FOR_A_NAMED_COLUMN * len(named_here)

    return score


def take_header(grid: Grid, options: ReadOptions, score: HeaderScore) -> WithFindings[ColumnRoles]:
    """Find the header, and leave in the grid only the data below it. No column has a role yet.

    Args:
        grid: A table that nobody has read from yet.
        options: They may say that there is no header row, or give the headers.
        score: Tells how much a row looks like the header; see `header_score`.
    """
    findings: list[Finding] = []
    if grid.headers is not None:
        layout = _new_layout(grid, grid.headers, None)
    else:
        head = grid.head().into(findings)
        if options.no_header or options.headers or not head.rows:
            layout = _new_layout(grid, _given_headers(head, options), None)
        else:
            layout = _take_header_row(grid, head, options, score).into(findings)
    sample = grid.sample().into(findings)
    layout.sample = [_texts_of_width(row, len(layout.headers)) for row in sample.rows]
    has_own_header = layout.header_line or grid.headers
    if has_own_header and ROW_KIND not in layout.headers and not options.keys:
        findings += _drop_second_headers(grid, layout, sample.lines, options)
    return WithFindings(layout, findings)


def _new_layout(grid: Grid, header: Row, line: int | None) -> ColumnRoles:
    """Return the layout of a grid whose headers are these cells."""
    limits.check_shape(grid.place.label, 0, len(header))
    headers = []
    for cell in header:
        text = text_of(cell).encode(errors="replace").decode()  # without halves of characters
        headers.append(unguard_formula(tidy_text(text)))
    own_name = grid.sheet if grid.has_siblings else grid.stem
    return ColumnRoles(
        grid.place,
        headers,
        line,
        names={"@file": grid.stem, "@sheet": grid.sheet},
        own_name=own_name or grid.place.label,
        nested=grid.nested,
    )


def _given_headers(head: FirstRows, options: ReadOptions) -> list[str]:
    """Return the loader's headers, if any, and empty ones up to the commonest length of a row."""
    widths = [len(row) for row in head.rows]
    usual_width = max(sorted(set(widths)), key=widths.count, default=0)
    return [*options.headers, *[""] * (usual_width - len(options.headers))]


def _texts_of_width(row: Row, width: int) -> list[str]:
    """Return a row's cells as texts, cut or padded to a width."""
    return [text_of(cell) for cell in row[:width]] + [""] * (width - len(row))


def _take_header_row(
    grid: Grid, head: FirstRows, options: ReadOptions, score: HeaderScore
) -> WithFindings[ColumnRoles]:
    """Choose the header among the first rows, and take it and all above it out of the grid."""
    texts = [[text_of(cell).strip() for cell in row] for row in head.rows]
    filled = [_filled_cells(row) for row in texts]
    usually_filled = max(sorted(set(filled), reverse=True), key=filled.count)
    scores = [score(row) for row in head.rows]
    for index, points in enumerate(scores):
        if 0 < points < _SURE_SCORE and _is_data(texts, index, points, score):
            scores[index] = 0
    # Of the rows with the best score, it is the first that is more than half full.
    is_half_full = [count * 2 > usually_filled for count in filled]
    best = max(range(len(texts)), key=lambda row: (scores[row], is_half_full[row]))

    findings: list[Finding] = []
    where = grid.place.at(head.lines[best])
    lost_lines = [head.lines[row] for row in range(best) if _is_full_row(texts[row], texts[best])]
    if lost_lines:
        findings.append(Remark(messages.full_rows_above_header(where, lost_lines)))
        findings.append(NotRead(grid.place.label, "full rows above the header"))
    if not scores[best] and any(map(POSITION.fullmatch, column_specs(options))):
        findings.append(Remark(messages.header_may_be_data(where)))

    titles = [
        head.rows[row]
        for row in range(best)
        if filled[row] < filled[best] or filled[row] <= _MOST_CELLS_OF_A_TITLE
    ]
    grid.drop(best + 1)
    grid.chunks = without_page_breaks(grid, titles, head.rows[best])
    layout = _new_layout(grid, head.rows[best], head.lines[best])
    layout.titles = texts[:best]
    return WithFindings(layout, findings)


def _filled_cells(row: list[str]) -> int:
    """Count the cells of a row that are not empty."""
    return len(row) - row.count("")


def _is_full_row(row: list[str], header: list[str]) -> bool:
    """Tell whether a row above the header is so full that it may be data."""
    if _filled_cells(row) < max(_MOST_CELLS_OF_A_TITLE, _filled_cells(header)):
        return False
    if is_label(row[0]) and is_label(header[0]):  # both are rows of a template
        return False
    # A page's title may have as many cells as the header, but has them in other columns.
    fills_same_columns = list(map(bool, row)) == list(map(bool, header))
    return fills_same_columns or not is_page_title(row)


def _is_data(rows: list[list[str]], index: int, points: int, score: HeaderScore) -> bool:
    """Tell whether the "Part" or "Buyer" that gave a row its points is just a value.

    It is if other rows have the same word in the same column, as in a column of types. It also is
    if the row is a weak header, and a row above it has the looks of a header with unknown words.

    Args:
        rows: The first rows of the table, as stripped texts.
        index: Which of them is judged.
        points: That row's score.
        score: The function that gave it.
    """
    row = rows[index]
    known = [position for position, cell in enumerate(row[:_CELLS_SCORED]) if score([cell])]
    other_rows = [other for other in rows if _differ(row, other)]
    if all(_stands_in(other_rows, position, row[position]) for position in known):
        return True
    # A header of one known word leads its table; such a word in the midst of a table is a value.
    is_weak = points < 2 or any(map(NUMBER.fullmatch, row))
    is_named = any(score([row[position]]) > 1 for position in known)
    leads_with_supplier = points == 1 and known == [0] and role_of(row[0]) == "supplier"
    if not is_weak or is_named or leads_with_supplier:
        return False
    return any(_may_be_header_of(above, row, index) for above in rows[:index])


def _differ(row: list[str], other: list[str]) -> bool:
    """Tell whether two rows have different texts in a column that both fill."""
    pairs = zip(row, other, strict=False)
    return any(own and theirs and own.lower() != theirs.lower() for own, theirs in pairs)


def _stands_in(rows: list[list[str]], position: int, text: str) -> bool:
    """Tell whether any of the rows has a text at a position."""
    return any(position < len(row) and row[position] == text for row in rows)


def _may_be_header_of(above: list[str], row: list[str], index: int) -> bool:
    """Tell whether an earlier row, though its words are unknown, may head the row at `index`."""
    cells = [cell for cell in above if cell]
    is_full = len(cells) >= max(2, _filled_cells(row))
    are_distinct = len(set(cells)) == len(cells)
    is_title = any(NUMBER.fullmatch(cell) or cell.endswith(":") for cell in cells)
    may_be_caption = len(cells) <= 2 and index <= 1  # two cells, in the only row above
    return is_full and are_distinct and not is_title and not may_be_caption


def _drop_second_headers(
    grid: Grid, layout: ColumnRoles, lines: Sequence[int], options: ReadOptions
) -> list[Finding]:
    """Take the rows of technical names, types or rules out of the grid and the layout's sample."""
    name_columns = _likely_name_columns(layout.headers, options)
    rows = [[cell.strip() for cell in row] for row in layout.sample]
    count = count_template_rows(layout.headers, rows, name_columns)
    further, next_is_doubtful = count_second_headers(layout.headers, rows[count:], name_columns)
    count += further
    if further:  # an example may follow the types
        examples_below = count_template_rows(layout.headers, rows[count:], name_columns)
        count += examples_below
        next_is_doubtful &= not examples_below
    findings: list[Finding] = []
    if count:
        grid.drop(count)
        layout.titles += rows[:count]
        del layout.sample[:count]
        examples = _filled_at(rows[0], name_columns)
        findings += _report_second_headers(grid, list(lines[:count]), examples)
    if next_is_doubtful:
        doubt = Suspicion(
            kind="maybe_second_header",
            seen=messages.first_row_looks_like_header(AllNames()),
            assumed=messages.first_row_was_read_as_data(),
            fix=messages.delete_the_second_header(),
            effect="rows",
            source=grid.place.label,
            unit=grid.place.unit,
            lines=[lines[count]],
            names=_filled_at(rows[count], name_columns),
        )
        findings.append(doubt)
    return findings


def _likely_name_columns(headers: list[str], options: ReadOptions) -> list[int]:
    """Return the positions of the columns that may hold manufacturers, products or suppliers."""
    named_keys = {header_key(spec) for role in NAME_ROLES for spec in options.columns.get(role, ())}
    return [
        position
        for position, header in enumerate(headers)
        if role_of(header) in NAME_ROLES or (header and header_key(header) in named_keys)
    ]


def _filled_at(row: list[str], positions: list[int]) -> list[str]:
    """Return the cells at some positions, without the empty ones."""
    return [row[position] for position in positions if row[position]]


def _report_second_headers(grid: Grid, lines: list[int], examples: list[str]) -> Iterator[Finding]:
    """Report the rows under the header that were skipped."""
    yield RowsSkipped(grid.place.label, "a further header", lines)
    yield Suspicion(
        kind="second_header",
        seen=messages.further_headers_seen(AllNames()),
        assumed=messages.further_headers_were_skipped(),
        fix=messages.move_data_below_further_headers(),
        effect="none",
        source=grid.place.label,
        unit=grid.place.unit,
        lines=lines,
        names=examples,
    )
