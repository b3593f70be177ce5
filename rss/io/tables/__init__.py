"""The first stage: from sources to `SourceTable`s, with the repairs and checks of whole tables.

opening.py         opens the sources as the options or a loader file say
collecting.py      gathers the columns in use of one grid
row_lengths.py     rows of a text file that are shorter or longer than the header
error_cells.py     cells of a sheet that hold #REF! and the like
evidence.py        which columns with no role are gathered too, for the checks
key_columns.py     repairs: find columns of parts, suppliers and plants by their cells
own_assemblies.py  repair: lets the assemblies of flat bills supply themselves
only_buyer.py      repair: gives a company's own list of purchases its buyer
time_units.py      repair: joins times to the units that stand apart from them
alternatives.py    repair: makes one need of the lines of a bill that stand in for each other
indented_bills.py  repair: gives each row of an indented bill its parent, by bill_trees.py
column_checks.py   checks: columns that may have the wrong role, or none
"""
