from contextlib import nullcontext

import openpyxl
import pytest

from rss.messages.audiences import TERMINAL, addressing
from tests.io.items import BILL, SALES, STOCK, VENDORS


@pytest.fixture(autouse=True)
def _command_line_wording(request):
    """Messages name flags, except in tests that take the fixture `python_wording`."""
    with nullcontext() if "python_wording" in request.fixturenames else addressing(TERMINAL):
        yield


@pytest.fixture
def python_wording():
    """See `_command_line_wording`."""


@pytest.fixture
def file(tmp_path):
    """Write text or bytes to a file, with its line ends as given."""

    def write(content, name="supply.csv", encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write


@pytest.fixture
def workbook(tmp_path):
    """Write sheets of rows, with another library than the one that rss writes with."""

    def write(edit=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        if edit:
            edit(book)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return write


@pytest.fixture
def tables(file):
    """Write a small company's tables, with some replaced, added, or left out by None."""

    def write(**changes):
        texts = {"bom": BILL, "vendors": VENDORS, "a": STOCK, "b": SALES}
        # The names of these two files must not give away what they hold.
        changes = {{"stock": "a", "sales": "b"}.get(name, name): changes[name] for name in changes}
        return [file(text, f"{name}.csv") for name, text in (texts | changes).items() if text]

    return write
