"""A graph that was saved as files, to the ordinary tables that the stages read.

`rss/io/graph_sources.py` finds the files. They then pass through these modules:

    graphml.py    turns a GraphML file into a table of nodes and one of relationships
    columns.py    knows the headers of neo4j-admin, APOC, Gephi and plain edge lists
    building.py   joins such tables into a `SavedGraph` (saved_graph.py)
    roles.py      says which nodes are firms and which are parts, by labels.py and verbs.py
    meanings.py   says which relationships are supply, and which are needs
    naming.py     gives each node its name in the tables
    tables.py     writes the supply table, or the bill and its vendors, and the side tables
    own_graph.py  stands in for the last four where rss itself has stored the graph
"""
