"""Each result's tables and sentences, written once.

A view is a function that turns a result into blocks: texts, cautions and tables. The terminal, the
page, the report and notebooks only draw those blocks.

    display.py     finds the view of a result
    blocks.py      texts and cautions, and the options of a view
    tables.py      tables with typed columns, and how each type is written
    phrases.py     how numbers, days, money and lists are written in a sentence
    notebook.py    draws blocks as text and as HTML for a notebook
    frames.py      a result's rows as a Polars frame, with the columns of frame_columns.py

There is one view for each question, with or without a horizon: `status`, `plan`, `reasons`,
`curve`, `critical` and `stress`. They share `picks`, `conditions`, `stops`, `shortages` and
`weights`. A status may add `rationing` and `working`. The other results are in `sourcing`,
`suppliers`, `changes`, `loading`, `stored`, `demo` and `experiment`.

Three modules speak to a director, in plainer words. `decision` sums up a plan, `briefing` holds the
report's other parts, with `stops_compared`, and `dashboard` the panels of `rss ui`.
`firm_chain` lays out the chain that the page shows for one firm.
"""
