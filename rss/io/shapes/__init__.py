"""The shapes that reports give to a table, as its first rows show them. `detect/` asks these.

second_headers.py  technical names, types and instructions under the header
template_rows.py   the labelled rows and the examples of an upload template
page_breaks.py     a title and a header that come again on each page
line_numbers.py    a column that counts lines, and only looks like one of parts
levels.py          the depth of each row of an indented bill of materials
"""
