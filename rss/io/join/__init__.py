"""The last two stages: from the clean tables to one network, and the checks of that network.

clean_tables.py       `CleanTables` and `BuiltNetwork`, which these repairs and checks take
aliases.py            a loader file's other names for a firm or a part
table_checks.py       checks: several suppliers in one cell, and amounts in several currencies
ids.py                repairs: give all spellings of a name one id
sites.py              repair: makes a supplier of each site of a vendor

network.py            builds the network, with the help of the next three
bill_of_materials.py  joins a bill and a vendor list
entities.py           finds the distinct suppliers, products, manufacturers and edges
column_values.py      gives each of them one value in each column

numbering.py          repair: keeps apart a vendor and a plant that only share a number
twins.py              checks: two names that may be one firm, or one part
odd_names.py          checks: placeholders, rounded numbers and garbled names
signs.py              checks: buyers and suppliers that do not behave as such
"""
