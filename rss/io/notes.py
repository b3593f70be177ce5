"""TEMPORARY: `Notes` for the readers that do not return findings yet, and adapters for them.

Each adapter has the signature that the stages expect. Once the real function has it, import that.
"""

# mypy: ignore-errors
from rss.io import findings as new
from rss.io.merging import warnings_of
from rss.messages.findings import AllLines, AllNames, AllRows
from rss.messages.message import message
from rss.progress import silent

KEPT = 1_000


@message
def _template(to, text, names, rows, lines=None):
    for slot, fact in (("{names}", names), ("{rows}", rows), ("{lines}", lines)):
        text = text.replace(slot, str(fact))
    return text


class _Appender:
    def __init__(self, append):
        self.append = append


class Notes:
    def __init__(self, progress=silent):
        self.progress, self.found = progress, []
        self.tables = _Appender(lambda entry: self.absorb([new.TableUsed(entry)]))
        self.skipped = _Appender(
            lambda e: self.absorb([new.RowsSkipped(e["source"], e["reason"], e["lines"])])
        )

    @property
    def warnings(self):
        return warnings_of(self.found)

    def absorb(self, findings):
        self.found.extend(findings)

    def take(self, result):
        return result.into(self.found)

    def items_of(self, stream):
        return new.items_of(stream, self.found)

    def drain(self):
        found = self.found[:]
        self.found.clear()
        return found

    def warn(self, sentence):
        self.found.append(new.Remark(sentence))

    def doubt(self, kind, seen, assumed="", fix="", **rest):
        seen = _template(seen, AllNames(), AllRows(), AllLines() if "{lines}" in seen else None)
        rest["names"] = list(rest.get("names", ()))
        self.found.append(new.Suspicion(kind=kind, seen=seen, assumed=assumed, fix=fix, **rest))

    def leave_out(self, column, problem, *, meant=True):
        self.found.append(new.ColumnLeftOut(column, problem, meant))

    def not_read(self, label, why):
        self.found.append(new.NotRead(label, why))


def _old(module, name):
    return getattr(__import__(f"rss.io.{module}", fromlist=[name]), name)


def grids(source, options, score, progress):
    notes = Notes(progress)
    for grid in _old("sources", "grids")(source, options, score, notes):
        yield from notes.drain()
        grid.notes = notes
        yield grid
    yield from notes.drain()


def take_header(grid, options, score):
    notes = getattr(grid, "notes", None) or Notes()
    layout = _old("detect.header_row", "take_header")(grid, options, score, notes)
    return new.WithFindings(layout, notes.drain())


def select_tables(tables, options):
    notes = Notes()
    used = _old("detect.usable_tables", "select_tables")(tables, options, notes)
    return new.WithFindings(used, notes.drain())


def read_loader(loader):
    notes = Notes()
    return new.WithFindings(_old("loader_file", "read_loader")(loader, notes), notes.drain())
