"""Files, SQL databases, data frames and graphs to a supply network, and back.

Start with `stages.py`, which lists every repair and check in the order in which they run.

    reading.py   `rss.read`, with options.py, loader_file.py and remembered.py
    sources.py   finds the sources, which formats/ turns into grids of raw cells
                 (graph_sources.py finds those that together are a saved graph)
    detect/      finds a grid's header and the role of each column, with the help of shapes/
    tables/      stage 1: makes a `SourceTable` (table.py) of each grid, and repairs whole tables
    cleaning/    stage 2: turns one table's cells into clean rows
    join/        stages 3 and 4: joins all tables into one network, and checks it
    summary.py   makes the `Reading`, with the findings merged (merging.py) and ranked (ranking.py)

All of them use these:

    findings.py  what is noticed beside the data, and how a function returns it
    cells/       what one cell says
    rows.py      columns of cells in Polars
    limits.py    how much input is accepted

A mapping's tables pass through the same stages, with node_keys.py in place of guesses about names.
Beside that, name_lists.py reads a list of suppliers with the help of list_*.py, surveys.py adds its
values, and exporting.py writes a network.
"""
