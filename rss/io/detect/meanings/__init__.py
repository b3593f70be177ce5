"""Headers that have several meanings, and what the cells say about which one holds.

    Buyer              a company that buys, or the clerk who placed the order
    Site, Factory      a plant that buys, or one of the supplier's own
    Manufacturer       who buys a part, or who makes it
    Parent             an assembly, or the supplier's owner
    Vendor code        the vendor's id, or its catalogue number for the part
    Product, Material  the part that is bought, or the finished good, or what the part is made of

`of_buyers.py` and `of_parts.py` have a function for each other meaning, and `judging.py` runs them
on the columns that `likely_columns.py` finds. If the cells leave no doubt, the column does not get
its role. If they only hint at it, the column keeps its role and raises a doubt. A column that the
user named is never questioned. `cleaning/understood.py` reports both.
"""
