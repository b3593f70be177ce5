"""TEMPORARY: use rss.io.tables.error_cells.error_cells_doubt, which returns the finding."""

# mypy: ignore-errors
from rss.io.tables.error_cells import error_cells_doubt


def report_errors(role, errors, place, lines, names, notes):  # TEMPORARY
    notes.absorb([error_cells_doubt(role, errors, place, lines, names)])
