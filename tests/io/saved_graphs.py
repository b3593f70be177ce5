"""Writers of one graph in each form that tools save it in. They share no code with the readers.

A graph is a dict of nodes, each `key: (label, properties)`, and a list of links, each
`(start, type, end, properties)`.
"""

import csv
import zipfile
from xml.sax.saxutils import escape

import networkx as nx
import openpyxl


def save(path, rows, **style):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, **style).writerows(rows)
    return path


def names_in(properties):
    return sorted({name for own in properties for name in own})


def cells(properties, names):
    values = [properties.get(name, "") for name in names]
    return [str(value).lower() if isinstance(value, bool) else value for value in values]


def admin_tables(nodes, links):
    """A table for each label and type, with id spaces in place of :LABEL."""
    tables = {}
    for label in {label for label, _ in nodes.values()}:
        own = {key: values for key, (kind, values) in nodes.items() if kind == label}
        names = names_in(own.values())
        rows = [[key, "x", *cells(values, names)] for key, values in own.items()]
        tables[label] = [[f"code:ID({label})", "note:IGNORE", *names], *rows]
    for start, link_type, end, values in links:
        names = names_in(link[3] for link in links if link[1] == link_type)
        spaces = nodes[start][0], nodes[end][0]
        header = [f":START_ID({spaces[0]})", f":END_ID({spaces[1]})", ":TYPE", *names]
        rows = tables.setdefault(f"{link_type[:9]}_{spaces[0][:9]}_{spaces[1][:9]}", [header])
        rows.append([start, end, link_type, *cells(values, names)])
    return tables


def admin_files(folder, nodes, links):
    tables = admin_tables(nodes, links)
    return [save(folder / f"{name}.csv", rows) for name, rows in sorted(tables.items())]


def admin_zip(folder, nodes, links):
    with zipfile.ZipFile(folder / "graph.zip", "w") as archive:
        for path in admin_files(folder, nodes, links):
            archive.write(path, f"import/{path.name}")
    return [folder / "graph.zip"]


def admin_sheets(folder, nodes, links):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in admin_tables(nodes, links).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "graph.xlsx")
    return [folder / "graph.xlsx"]


def admin_header_files(folder, nodes, links):
    for name, (header, first, *others) in admin_tables(nodes, links).items():
        save(folder / f"{name}_header.csv", [header], delimiter="|")
        save(folder / f"{name}-part1.csv", [first], delimiter="|")
        save(folder / f"{name}-part2.csv", others, delimiter="|")
    return [folder]


def numbered(nodes, links):
    """The graph as Neo4j holds it: each node has a number, and its key is a property."""
    number = {key: str(count) for count, key in enumerate(nodes)}
    stored = {number[key]: (label, {"id": key} | own) for key, (label, own) in nodes.items()}
    return stored, [(number[start], kind, number[end], own) for start, kind, end, own in links]


def apoc_csv(folder, nodes, links):
    nodes, links = numbered(nodes, links)
    of_nodes = names_in(values for _, values in nodes.values())
    of_links = names_in(link[3] for link in links)
    rows = [["_id", "_labels", *of_nodes, "_start", "_end", "_type", *of_links]]
    for key, (label, values) in nodes.items():
        rows.append([key, f":{label}", *cells(values, of_nodes), *[""] * (3 + len(of_links))])
    for start, link_type, end, values in links:
        rows.append([*[""] * (2 + len(of_nodes)), start, end, link_type, *cells(values, of_links)])
    return [save(folder / "all.csv", rows, quoting=csv.QUOTE_ALL)]


def apoc_bulk(folder, nodes, links):
    nodes, links = numbered(nodes, links)
    for label in {label for label, _ in nodes.values()}:
        own = {key: values for key, (kind, values) in nodes.items() if kind == label}
        names = names_in(own.values())
        rows = [[key, *cells(own[key], names), label.replace(":", ";")] for key in own]
        name = label.replace(":", ".")
        save(folder / f"all.header.nodes.{name}.csv", [[":ID", *names, ":LABEL"]])
        save(folder / f"all.nodes.{name}.csv", rows)
    for link_type in {link[1] for link in links}:
        own = [link for link in links if link[1] == link_type]
        names = names_in(link[3] for link in own)
        rows = [[start, end, link_type, *cells(values, names)] for start, _, end, values in own]
        header = [":START_ID", ":END_ID", ":TYPE", *names]
        save(folder / f"all.relationships.{link_type}.csv", [header, *rows])
    return [folder]


def apoc_graphml(folder, nodes, links):
    def data(values):
        pairs = zip(values, cells(values, values), strict=True)
        return "".join(f'<data key="{name}">{escape(str(cell))}</data>' for name, cell in pairs)

    nodes, links = numbered(nodes, links)
    lines = ['<?xml version="1.0" encoding="UTF-8"?>']
    lines += ['<graphml xmlns="http://graphml.graphdrawing.org/xmlns">']
    lines += ['<graph id="G" edgedefault="directed">']
    for key, (label, values) in nodes.items():
        lines.append(f'<node id="n{key}" labels=":{label}">{data(values)}</node>')
    for start, kind, end, values in links:
        lines.append(
            f'<edge source="n{start}" target="n{end}" label="{kind}">{data(values)}</edge>'
        )
    (folder / "all.graphml").write_text("\n".join([*lines, "</graph></graphml>"]), "utf-8")
    return [folder / "all.graphml"]


def networkx_graphml(folder, nodes, links):
    graph = nx.MultiDiGraph()
    for key, (label, values) in nodes.items():
        graph.add_node(key, kind=label.lower(), **values)
    for start, link_type, end, values in links:
        graph.add_edge(start, end, relation=link_type, **values)
    nx.write_graphml(graph, folder / "graph.xml")
    return [folder / "graph.xml"]


def gephi_tables(folder, nodes, links):
    names = [name for name in names_in(own for _, own in nodes.values()) if name != "name"]
    rows = [[key, own["name"], kind, *cells(own, names)] for key, (kind, own) in nodes.items()]
    save(folder / "a.csv", [["Id", "Label", "Category", *names], *rows])
    names = names_in(link[3] for link in links)
    rows = [[start, end, "Directed", kind, *cells(own, names)] for start, kind, end, own in links]
    save(folder / "b.csv", [["Source", "Target", "Type", "Label", *names], *rows])
    return [folder / "a.csv", folder / "b.csv"]


WRITERS = [
    *(admin_files, admin_zip, admin_sheets, admin_header_files),
    *(apoc_csv, apoc_bulk, apoc_graphml, networkx_graphml, gephi_tables),
]
