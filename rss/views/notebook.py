"""Blocks as text and as HTML, each of a bounded size whatever the names and counts."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from html import escape

from rss.views.blocks import GAP, Block, Caution, Table, Text, more
from rss.views.phrases import printable, shortened, width

_MOST_TEXT, _MOST_HTML = 1_900, 40_000  # characters
# Rows per table, and columns per cell: tried in turn until the whole fits.
_CUTS = ((25, 80), (21, 40), (10, 40), (6, 30), (3, 20))
_CELLS_PER_SENTENCE = 6


def as_text(blocks: Sequence[Block]) -> str:
    return "\n".join(_fitted(blocks, _text, _MOST_TEXT, _CUTS[1:]))


def as_html(blocks: Sequence[Block]) -> str:
    # The classes keep Jupyter from reading two dollar signs in names as a formula.
    body = "\n".join(_fitted(blocks, _html, _MOST_HTML, _CUTS))
    return f'<div class="tex2jax_ignore mathjax_ignore">\n{body}\n</div>'


def _fitted(
    blocks: Sequence[Block],
    render: Callable[[Block], str],
    most: int,
    cuts: Iterable[tuple[int, int]],
) -> list[str]:
    for rows, columns in cuts:
        parts, size = [], 0
        for part in map(render, _cut(blocks, rows, columns)):
            size += len(part) + 1
            if size > most:
                break
            parts.append(part)
        else:
            return parts
    return [*parts, render(Text("... (to_frame() and to_dict() have the rest)"))]


def _cut(blocks: Iterable[Block], rows: int, columns: int) -> Iterator[Block]:
    def short(texts: Iterable[str]) -> list[str]:
        return [shortened(printable(text), columns) for text in texts]

    for block in blocks:
        if isinstance(block, Table):
            yield Table(short(block.headers), [short(row) for row in block.rows[:rows]])
            yield from more(block.hidden + len(block.rows[rows:]), block.flags)
        else:
            text = shortened(printable(block.text), columns * _CELLS_PER_SENTENCE)
            yield replace(block, text=text)


def _text(block: Block) -> str:
    if isinstance(block, Caution):
        return f"Warning: {block.text}"
    if isinstance(block, Text):
        return "  " * block.indent + block.text
    columns = []
    for position, cells in enumerate(zip(block.headers, *block.rows, strict=True)):
        widest, right = max(map(width, cells)), block.is_numeric(position)
        padded = ((cell, " " * (widest - width(cell))) for cell in cells)
        columns.append([pad + cell if right else cell + pad for cell, pad in padded])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))


def _html(block: Block) -> str:
    if isinstance(block, Caution):
        return f"<div><b>Warning:</b> {escape(block.text)}</div>"
    if block == GAP:
        return '<div style="height:0.7em"></div>'
    if isinstance(block, Text):
        text = f"<b>{escape(block.text)}</b>" if block.strong else escape(block.text)
        return f'<div style="margin-left:{block.indent}em">{text}</div>'
    sides = ["right" if block.is_numeric(n) else "left" for n in range(len(block.headers))]

    def row(tag: str, cells: Sequence[str]) -> str:
        pairs = zip(sides, map(escape, cells), strict=True)
        inner = "".join(f'<{tag} style="text-align:{side}">{cell}</{tag}>' for side, cell in pairs)
        return f"<tr>{inner}</tr>"

    body = "".join(row("td", cells) for cells in block.rows)
    return f"<table><thead>{row('th', block.headers)}</thead><tbody>{body}</tbody></table>"
