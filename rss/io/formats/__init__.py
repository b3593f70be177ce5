"""The readers and writers of formats. Every reader turns its input into the grids of `grid.py`.

- Text files: `delimited`, `framed`, `html`, and `json` with `nested`.
- Workbooks and Parquet: `workbook`, whose child process runs the three other `workbook_*` modules.
- Databases: `sql`, kept from writing by `sql_guard`. `loader_sql` runs a loader file's own query.
- Python objects: `frames` and `graphs`.
- Graphs that were saved as tables or GraphML: `graph_files`.
- What a spreadsheet program does to a table: `resaved` and `unseen_rows`.
- `archive` unpacks zip files, and `writers` writes tables.
"""
