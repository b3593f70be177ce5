"""Bring a stored network in line with an input, writing only what differs.

`load.py` is the way in for supply rows, and `side_table.py` for values alone. `difference.py`
compares, `review.py` judges the difference, and `changes.py` writes it. `preview.py` lists it by
name, and `stops.py` names the stops that it ends and begins. `properties.py` says how
values are stored, `links.py` joins the tiers, and `remembered.py` keeps how files were read.
`units.py` compares items, shipments and quantities, and `currencies.py` keeps currencies apart.
"""
