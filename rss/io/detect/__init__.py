"""Working out what a source does not state. The modules are in the order in which they act.

- `encoding`, with `code_pages`: how a file's bytes become text.
- `header_row`: which row is the header.
- `assigning`, with `choices`: which column has which role. `headers` and `units` know the usual
  headers, and `column_roles` holds the result.
- `meanings`: which headers mean something else than usual, and `further_columns`: which columns
  add to the three names. Both go by the cells, which `samples` compares.
- `time_units`: the unit of a time, where it stands apart from the number.
- `item_columns`: which columns give quantities, stock, sales and shipments. `item_headers` knows
  their headers, and `item_tables` tells what a table with such columns lists.
- `usable_tables`: which of the tables make up the network.
"""
