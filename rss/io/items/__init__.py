"""Bills with quantities, stock, sales and shipments: from clean tables to the network's items.

`detect/item_columns.py` has found their columns. Their cells pass the row stage as they were
written, because what counts as an error depends on the other tables.

    kinds.py       repair of whole tables: settles which are only about items
    gathering.py   repair of the clean tables: reads all item columns into `ItemFacts` (facts.py)
      table.py       one table's numbers, dates and units
      bills.py       the lines that count, and their quantities
      stock.py       usable stock and use
      sales.py       demand, orders and unit values
      subtotals.py   the rows that sum up an item's other rows
      shipments.py   goods on their way
      attributes.py  what else describes an item
    joining.py     repair of the network: adds the facts to it
      names.py       finds the network's item for a name
      units.py       brings each item's numbers into one unit of measure
"""
