"""A network with all that belongs to it, as plain nodes and relationships: to a file and back.

- `save`: from Neo4j to a file. `rss/backup_file.py` describes that file.
- `restore`: checks a file and whether it may be restored, and runs the job.
- `writer`: creates the file's nodes and relationships in Neo4j.
- `values`: dates, points and other values of Neo4j as JSON, and back.
"""
