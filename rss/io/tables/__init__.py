"""The first stage: from sources to `SourceTable`s, with the repairs and checks of whole tables.

opening.py         opens the sources as the options or a loader file say
collecting.py      gathers the columns in use of one grid
row_lengths.py     rows of a text file that are shorter or longer than the header
error_cells.py     cells of a sheet that hold #REF! and the like
evidence.py        which columns with no role are gathered too, for the checks
part_columns.py    repair: finds the column by which a bill and a vendor list join
indented_bills.py  repair: gives each row of an indented bill its parent, by bill_trees.py
column_checks.py   checks: columns that may have the wrong role, or none
"""
