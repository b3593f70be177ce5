"""Facts from what a command printed, so that no test depends on a layout or on a whole sentence."""

import re

import click
import pytest

from rss.cli import main
from rss.errors import message_of

COLUMN_GAP = re.compile(r" {2,}")


def table_with(header, output):
    """The rows of the first table that has this header, each as a dict of its cells by header."""
    lines = output.splitlines()
    for rule in (number for number, line in enumerate(lines) if line.startswith("─")):
        headers = COLUMN_GAP.split(lines[rule - 1])
        if header not in headers:
            continue
        if lines[rule + 1].startswith(" ") and not headers[0]:  # numbers, set to the right
            headers = headers[1:]
        rows = []
        for line in lines[rule + 1 :]:
            cells = COLUMN_GAP.split(line.strip())
            if len(cells) < 2:
                break
            rows.append(dict(zip(headers, cells, strict=False)))
        return rows
    raise AssertionError(f"No table has the header {header!r}:\n{output}")


def columns(rows, *keys):
    return [tuple(row[key] for key in keys) for row in rows]


def line_with(text, output):
    return next(line for line in output.splitlines() if text in line)


def figures(text):
    return [float(figure.replace(",", "")) for figure in re.findall(r"\b\d[\d,]*(?:\.\d+)?", text)]


def refusal(*arguments, status=2):
    """The message with which `rss ARGUMENTS` fails. It has a code and facts."""
    with pytest.raises(click.ClickException) as raised:
        main([str(argument) for argument in arguments], standalone_mode=False)
    assert raised.value.exit_code == status
    return message_of(raised.value.__cause__)
