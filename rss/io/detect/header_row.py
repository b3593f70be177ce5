"""Finding the row that holds a table's headers."""

from collections.abc import Sequence

from rss.arguments import argument
from rss.io import limits
from rss.io.checks.cells import text_of, tidy_text, unguard_formula
from rss.io.detect.column_roles import POSITION, ROW_KIND, ColumnRoles, column_specs
from rss.io.detect.headers import header_key, role_of
from rss.io.formats.grid import Grid, HeaderScore, Row
from rss.io.notes import KEPT, Notes
from rss.io.options import NAME_ROLES, ReadOptions
from rss.io.shapes.page_breaks import drop_page_breaks, is_page_title
from rss.io.shapes.second_headers import NUMBER, count_second_headers
from rss.wording import some


def header_score(named: Sequence[str]) -> HeaderScore:
    """Scores a row by the named columns and the usual headers in it."""
    wanted = {header_key(spec) for spec in named if not spec.startswith(("=", "@", "#"))}

    def score(row: Row) -> int:
        texts = {cell for cell in row[:1024] if isinstance(cell, str) and 0 < len(cell) < 200}
        roles = set(map(role_of, texts)) - {None}
        return len(roles) + (2 * len(wanted.intersection(map(header_key, texts))) if wanted else 0)

    return score


def take_header(grid: Grid, options: ReadOptions, score: HeaderScore, notes: Notes) -> ColumnRoles:
    """Find the header, and leave in the grid only the data below it."""
    if grid.headers is not None:
        layout = _headed(grid, grid.headers, None)
    elif options.no_header or options.headers or not grid.head()[0]:
        widths = [len(row) for row in grid.head()[0]] or [0]
        unnamed = max(sorted(set(widths)), key=widths.count) - len(options.headers)
        layout = _headed(grid, [*options.headers, *[""] * unnamed], None)
    else:
        layout = _found(grid, options, score, notes)
    rows, lines = grid.sample()
    width = len(layout.headers)
    layout.sample = [[*map(text_of, row[:width]), *[""] * (width - len(row))] for row in rows]
    if (layout.header_line or grid.headers) and ROW_KIND not in layout.headers:
        _drop_second_headers(grid, layout, lines, options, notes)
    return layout


def _found(grid: Grid, options: ReadOptions, score: HeaderScore, notes: Notes) -> ColumnRoles:
    rows, lines = grid.head()
    texts = [[text_of(cell).strip() for cell in row] for row in rows]
    filled = [sum(map(bool, row)) for row in texts]
    usual = max(sorted(set(filled), reverse=True), key=filled.count)
    scores = [score(row) for row in rows]
    scores = [0 if 0 < n < 3 and _is_data(texts, i, n, score) else n for i, n in enumerate(scores)]
    best = max(range(len(rows)), key=lambda i: (scores[i], filled[i] * 2 > usual))
    full = [i for i in range(best) if filled[i] >= max(3, filled[best])]
    shape = list(map(bool, texts[best]))
    # A page's title may have as many cells as the header, but has them in other columns.
    full = [i for i in full if not is_page_title(texts[i]) or list(map(bool, texts[i])) == shape]
    if above := [lines[i] for i in full]:
        notes.warn(
            f"{grid.place.at(lines[best])} was taken as the header, so the full rows above it "
            f"({some(above)}) were not read. If they are data, move the header to the top."
        )
        notes.not_read(grid.place.label, "full rows above the header")
    if not scores[best] and any(map(POSITION.fullmatch, column_specs(options))):
        notes.warn(
            f"{grid.place.at(lines[best])} was taken as the header. "
            f"If it is data, add {argument('no_header', True)}."
        )
    grid.drop(best + 1)
    titles = [rows[i] for i in range(best) if filled[i] < filled[best] or filled[i] <= 3]
    drop_page_breaks(grid, titles, rows[best], notes)
    return _headed(grid, rows[best], lines[best])


def _is_data(rows: list[list[str]], number: int, points: int, score: HeaderScore) -> bool:
    """Whether the "Part" or "Buyer" in a row is just one of the values of its column."""
    row = rows[number]
    known = [i for i, cell in enumerate(row[:1024]) if score([cell])]
    differing = [
        other
        for other in rows
        if any(a and b and a.lower() != b.lower() for a, b in zip(row, other, strict=False))
    ]
    if all(any(other[i : i + 1] == [row[i]] for other in differing) for i in known):
        return True

    def is_header(other: list[str]) -> bool:
        cells = list(filter(None, other))
        is_full = len(set(cells)) == len(cells) >= max(2, sum(map(bool, row)))
        is_title = any(NUMBER.fullmatch(cell) or cell.endswith(":") for cell in cells)
        return is_full and not is_title and (len(cells) > 2 or number > 1)

    is_named = any(score([row[i]]) > 1 for i in known)
    is_weak = points < 2 or any(map(NUMBER.fullmatch, row))
    # A header of one known word leads its table; such a word in the midst of a table is a value.
    is_supplier = points == 1 and role_of(row[known[0]]) == "supplier" and known == [0]
    return is_weak and not is_named and not is_supplier and any(map(is_header, rows[:number]))


def _drop_second_headers(
    grid: Grid, layout: ColumnRoles, lines: Sequence[int], options: ReadOptions, notes: Notes
) -> None:
    named = {header_key(spec) for role in NAME_ROLES for spec in options.columns.get(role, ())}
    names = [
        i
        for i, header in enumerate(layout.headers)
        if role_of(header) in NAME_ROLES or (header and header_key(header) in named)
    ]
    rows = [list(map(str.strip, row)) for row in layout.sample]
    count, is_doubtful = count_second_headers(layout.headers, rows, names)
    label, unit = grid.place.label, grid.place.unit
    if count:
        skipped = list(lines[:count])
        entry = {"source": label, "reason": "a further header", "count": count}
        notes.skipped.append(entry | {"lines": skipped[:KEPT]})
        notes.doubt(
            "second_header",
            "Under the header stand further names, types or rules, such as {names}.",
            "They were skipped.",
            "If they are data, move them further down.",
            effect="none",
            source=label,
            unit=unit,
            lines=skipped,
            names=[rows[0][i] for i in names if rows[0][i]],
        )
        grid.drop(count)
        del layout.sample[:count]
    if is_doubtful:
        notes.doubt(
            "maybe_second_header",
            "The first row, with {names}, looks more like a header than like the rows below.",
            "It was read as data.",
            "If it is a second header, delete it.",
            effect="rows",
            source=label,
            unit=unit,
            lines=[lines[count]],
            names=[rows[count][i] for i in names if rows[count][i]],
        )


def _headed(grid: Grid, row: Row, line: int | None) -> ColumnRoles:
    limits.check_shape(grid.place.label, 0, len(row))
    texts = (text_of(cell).encode(errors="replace").decode() for cell in row)
    layout = ColumnRoles(grid.place, [unguard_formula(tidy_text(text)) for text in texts], line)
    layout.names, layout.nested = {"@file": grid.stem, "@sheet": grid.sheet}, grid.nested
    layout.own_name = (grid.sheet if grid.has_siblings else grid.stem) or grid.place.label
    return layout
