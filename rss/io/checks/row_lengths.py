"""TEMPORARY: use rss.io.tables.row_lengths.checked_chunks(grid, layout, options, progress)."""

# mypy: ignore-errors


def checked_chunks(grid, layout, options, notes):  # TEMPORARY
    from rss.io.tables import row_lengths

    return notes.items_of(row_lengths.checked_chunks(grid, layout, options, notes.progress))
