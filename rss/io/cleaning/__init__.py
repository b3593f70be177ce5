"""The second stage: from one table's raw cells to rows with one supplier each and checked values.

table_rows.py      `TableRows`, which each repair takes and returns
skipping.py        repairs: leave out repeated headers, filtered rows and rows that lack a name
totals.py          repair: leaves out the rows that sum up others
survey_totals.py   repair: the same for a table of suppliers
names.py           repairs: read the names, and give each supplier a row of its own
filling_down.py    repairs: fill in the names that are written once for a group of rows
lists_in_cells.py  repair: splits the cells that hold several codes, buyers or parts
ranges.py          repair: turns "2-4 weeks" into its middle and its spread
event_dates.py     repair and check: the dates of stops and returns
values.py          repair: reads numbers, durations, shares and attributes
answers.py         repairs: read flags and statuses, and keep a supplier's latest answer
currencies.py      converts amounts, and notes the currencies that have no rate
understood.py      checks: a sentence from the first row, and the doubts about headers
dead_sources.py    checks: sources that are blocked or expired, and statuses that were not read
"""
