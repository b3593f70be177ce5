"""Guess a mapping file from a graph's labels, relationship types and properties.

inventory.py   what the graph holds, from a sample
vocabulary.py  what the names and values of properties suggest
ways.py        ways from one label to another, as Cypher patterns
shape.py       which labels are suppliers, items and buyers, and how they are joined
tables.py      the queries that give the supply table, or the bill and its vendors
side_tables.py those that give places, stock and sales
file.py        the file, with its guesses marked
"""
