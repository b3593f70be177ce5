"""What one cell says. These modules know nothing of tables, and every stage uses them.

text.py          a cell as text, as a name, as yes or no, or as an attribute
amounts.py       costs and weights, with their decimal marks and currencies
dates.py         dates, and the values of a row filter
statuses.py      words such as "Disrupted" and "Blocked", and columns that mark a dead source
placeholders.py  names that name nobody, such as "N/A"
parties.py       whether a name is that of a person, a plant or an owner
bill_lines.py    marks such as "Optional" and "DNP"
totals.py        words such as "Subtotal"
total_labels.py  the same for whole columns
"""
