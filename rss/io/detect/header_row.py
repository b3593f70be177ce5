"""Finding the row that holds a table's headers."""

from collections.abc import Sequence

from rss.arguments import argument
from rss.io import limits
from rss.io.checks.cells import text_of, tidy_text, unguard_formula
from rss.io.detect.column_roles import POSITION, ColumnRoles, column_specs
from rss.io.detect.headers import header_key, role_of
from rss.io.formats.grid import Grid, HeaderScore, Row
from rss.io.notes import Notes, some
from rss.io.options import ReadOptions


def header_score(named: Sequence[str]) -> HeaderScore:
    """Scores a row by the named columns and the usual headers in it."""
    wanted = {header_key(spec) for spec in named if not spec.startswith(("=", "@", "#"))}

    def score(row: Row) -> int:
        texts = {cell for cell in row[:1024] if isinstance(cell, str) and 0 < len(cell) < 200}
        roles = set(map(role_of, texts)) - {None}
        return len(roles) + (2 * len(wanted.intersection(map(header_key, texts))) if wanted else 0)

    return score


def take_header(grid: Grid, options: ReadOptions, score: HeaderScore, notes: Notes) -> ColumnRoles:
    """Find the header, and leave in the grid only the rows below it."""
    if grid.headers is not None:
        return _headed(grid, grid.headers, None)
    rows, lines = grid.head()
    if options.no_header or options.headers or not rows:
        widths = [len(row) for row in rows] or [0]
        unnamed = max(sorted(set(widths)), key=widths.count) - len(options.headers)
        return _headed(grid, [*options.headers, *[""] * unnamed], None)
    filled = [sum(bool(text_of(cell).strip()) for cell in row) for row in rows]
    scores = [score(row) for row in rows]
    usual = max(sorted(set(filled), reverse=True), key=filled.count)
    best = max(range(len(rows)), key=lambda i: (scores[i], filled[i] * 2 > usual))
    if above := [lines[i] for i in range(best) if filled[i] >= max(3, filled[best])]:
        notes.warn(
            f"{grid.place.at(lines[best])} was taken as the header, so the full rows above it "
            f"({some(above)}) were not read. If they are data, move the header to the top."
        )
    if not scores[best] and any(map(POSITION.fullmatch, column_specs(options))):
        notes.warn(
            f"{grid.place.at(lines[best])} was taken as the header. "
            f"If it is data, add {argument('no_header', True)}."
        )
    grid.drop(best + 1)
    return _headed(grid, rows[best], lines[best])


def _headed(grid: Grid, row: Row, line: int | None) -> ColumnRoles:
    limits.check_shape(grid.place.label, 0, len(row))
    texts = (text_of(cell).encode(errors="replace").decode() for cell in row)
    return ColumnRoles(grid.place, [unguard_formula(tidy_text(text)) for text in texts], line)
