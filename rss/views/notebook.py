"""Draws blocks as text for `repr`, and as HTML for a notebook.

Both have a bounded size, however long the names and lists are. Tables lose rows and long texts are
shortened, step by step, until the whole fits.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from html import escape
from typing import NamedTuple

from rss.messages.audiences import current_audience
from rss.messages.message import worded
from rss.views.blocks import GAP, Block, Caution, Text, more
from rss.views.phrases import shortened, width
from rss.views.tables import TypedTable
from rss.wording import printable


class _Allowance(NamedTuple):
    """The rows that a table may have, and the width of each of its cells."""

    rows: int
    cell_width: int


class _ShortTable(NamedTuple):
    """A table that is cut to size. Its first row holds the headers."""

    rows: list[list[str]]
    to_the_right: list[bool]  # for each column


_ShortBlock = Text | Caution | _ShortTable

# In characters.
_MOST_TEXT = 1_900
_MOST_HTML = 40_000
# These are tried in turn.
_TEXT_ALLOWANCES = (_Allowance(21, 40), _Allowance(10, 40), _Allowance(6, 30), _Allowance(3, 20))
_HTML_ALLOWANCES = (_Allowance(25, 80), *_TEXT_ALLOWANCES)
# A sentence may be as wide as this many cells.
_CELLS_PER_SENTENCE = 6


def as_text(blocks: Sequence[Block]) -> str:
    """Draw blocks as plain text of at most a screen."""
    return _fitted(blocks, _draw_text, _MOST_TEXT, _TEXT_ALLOWANCES)


def as_html(blocks: Sequence[Block]) -> str:
    """Draw blocks as a piece of HTML, in which all of their text is escaped."""
    body = _fitted(blocks, _draw_html, _MOST_HTML, _HTML_ALLOWANCES)
    # The classes keep Jupyter from reading two dollar signs in names as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">\n{body}\n</div>'


def _fitted(
    blocks: Sequence[Block],
    draw: Callable[[_ShortBlock], str],
    most_characters: int,
    allowances: Iterable[_Allowance],
) -> str:
    """Draw the blocks with the first allowance that fits. If none does, leave out the last ones.

    Args:
        blocks: What to draw.
        draw: Turns one block into text or HTML.
        most_characters: The size that the whole must keep to, but for a closing line.
        allowances: From the most generous to the least.
    """
    parts: list[str] = []
    for allowance in allowances:
        parts = []
        size = 0
        for block in _cut(blocks, allowance):
            part = draw(block)
            size += len(part) + 1
            if size > most_characters:
                break
            parts.append(part)
        if size <= most_characters:
            return "\n".join(parts)
    parts.append(draw(Text("... (to_frame() and to_dict() have the rest)")))
    return "\n".join(parts)


def _cut(blocks: Iterable[Block], allowance: _Allowance) -> Iterator[_ShortBlock]:
    """Word the blocks, and cut their rows and texts to an allowance."""
    for block in blocks:
        if isinstance(block, TypedTable):
            table = block.first(allowance.rows)
            yield _short_table(table, allowance.cell_width)
            yield from more(table.hidden, table.flags)
        else:
            text = printable(worded(block.text, current_audience()))
            yield replace(block, text=shortened(text, allowance.cell_width * _CELLS_PER_SENTENCE))


def _short_table(table: TypedTable, cell_width: int) -> _ShortTable:
    """Put each cell of a table on one line of at most this width."""
    rows = [[heading.text for heading in table.headings]]
    for row in table.rows:
        rows.append([cell.on_one_line for cell in row.cells])
    short_rows = [[shortened(printable(text), cell_width) for text in row] for row in rows]
    return _ShortTable(short_rows, [heading.is_number for heading in table.headings])


def _draw_text(block: _ShortBlock) -> str:
    """Draw one block as plain text."""
    if isinstance(block, Caution):
        return f"Warning: {block.text}"
    if isinstance(block, Text):
        return "  " * block.indent + block.text
    widths = [max(map(width, column)) for column in zip(*block.rows, strict=True)]
    lines = []
    for row in block.rows:
        cells = []
        for text, column_width, to_the_right in zip(row, widths, block.to_the_right, strict=True):
            padding = " " * (column_width - width(text))
            cells.append(padding + text if to_the_right else text + padding)
        lines.append("  ".join(cells).rstrip())
    return "\n".join(lines)


def _draw_html(block: _ShortBlock) -> str:
    """Draw one block as HTML."""
    if isinstance(block, Caution):
        return f"<div><b>Warning:</b> {escape(block.text)}</div>"
    if block == GAP:
        return '<div style="height:0.7em"></div>'
    if isinstance(block, Text):
        text = f"<b>{escape(block.text)}</b>" if block.strong else escape(block.text)
        return f'<div style="margin-left:{block.indent}em">{text}</div>'
    headers, *rows = block.rows
    head = _html_row("th", headers, block.to_the_right)
    body = "".join(_html_row("td", row, block.to_the_right) for row in rows)
    return f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"


def _html_row(tag: str, row: Sequence[str], to_the_right: Sequence[bool]) -> str:
    """Draw one row of a table, with cells of the tag "th" or "td"."""
    cells = []
    for text, is_right in zip(row, to_the_right, strict=True):
        side = "right" if is_right else "left"
        cells.append(f'<{tag} style="text-align:{side}">{escape(text)}</{tag}>')
    return f"<tr>{''.join(cells)}</tr>"
