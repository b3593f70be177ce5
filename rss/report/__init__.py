"""Files for people to read: a plan as one HTML page, and a schedule as a workbook.

Their sentences and tables come from rss/views. This folder lays out the drawings, and writes files.

    page.py          `write_report`, which gathers the page's parts and fills templates/page.html
    template.py      the Jinja environment, which escapes users' text and words messages
    charts.py        axes, the loss over time and the teams' chart; `rss ui` draws these too
    curve_chart.py   the recovery curve around the plan
    limit_chart.py   the curve of `rss ui`, on which a click sets the limit
    places_map.py    the map of the disrupted suppliers
    product_grid.py  the grid of manufacturers by parts
    subgraph.py      the flow from picks through products to manufacturers
    leads.py         a few leads for what stays missing
    exporting.py     `export`, which chooses the writer for a result
    workbook.py      a schedule as an Excel workbook
    sheets.py        that workbook's tables
    survey.py        `write_survey`: the suppliers to ask, as a workbook to fill in
"""
