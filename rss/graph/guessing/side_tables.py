"""The queries of a guessed mapping that give values: places, stock, sales and orders."""

from collections.abc import Iterator

from rss.graph.connection import Transaction
from rss.graph.guessing import vocabulary
from rss.graph.guessing.inventory import GraphInventory, NodeKind, run_query
from rss.graph.guessing.shape import GraphShape
from rss.graph.guessing.tables import GuessedTable, key_of
from rss.graph.guessing.vocabulary import property_for
from rss.graph.guessing.ways import Holder, Way, ways_from
from rss.io.detect import graph_words
from rss.io.detect.graph_words import has_word, last_word
from rss.messages import mapping_guesses as messages
from rss.model.columns import columns_of
from rss.places.placing import SOURCES, source_attributes

_MOST_HOPS_TO_A_PLACE = 3  # as from a supplier over its site and its town to a country


def side_tables(
    tx: Transaction, inventory: GraphInventory, shape: GraphShape
) -> list[GuessedTable]:
    """Return the tables of values that a graph seems to hold."""
    tables = [_places(tx, inventory, shape), _durations(shape)]
    if shape.bill:
        tables += _tables_of_items(inventory, shape)
    return [table for table in tables if table.branches]


def _durations(shape: GraphShape) -> GuessedTable:
    """Return the suppliers' times that are Neo4j's durations. Only a table can give those."""
    table = GuessedTable("times")
    properties = shape.supplier.properties
    durations = {name: each for name, each in properties.items() if vocabulary.are_durations(each)}
    supplier = Holder("s", shape.supplier.label, durations)
    times = table.values([each.name for each in columns_of("supplier") if each.is_time], [supplier])
    if times:
        columns = {"supplier": key_of(shape, supplier), **times}
        table.branches.append(([f"MATCH {supplier.node}"], columns))
    return table


def _is_a_place(kind: NodeKind) -> bool:
    """Tell whether a label is like "Town" or "Site"."""
    return last_word(kind.label) in graph_words.PLACES | graph_words.SITES


def _places(tx: Transaction, inventory: GraphInventory, shape: GraphShape) -> GuessedTable:
    """Return the suppliers' places, as far as neighbouring nodes hold them."""
    table = GuessedTable("places")
    supplier = Holder.of("s", shape.supplier)
    columns = {"supplier": key_of(shape, supplier)}
    clauses = [f"MATCH {supplier.node}"]
    own = {source for source, names in source_attributes(supplier.properties).items() if names}

    for way in ways_from(inventory, shape.supplier, _MOST_HOPS_TO_A_PLACE, _is_a_place):
        is_delivery = any(has_word(hop.link.type, graph_words.SUPPLYING) for hop in way.hops)
        if not _is_a_place(way.end) or way.end is shape.buyer or is_delivery:
            continue
        node = Holder.of(f"t{len(clauses)}", way.end)
        found = {
            column: name
            for column, name in _place_properties(way.end).items()
            if column not in own and column not in columns
        }
        if not found:
            continue
        table.guess(messages.guessed_place(str(way)))
        clause = f"OPTIONAL MATCH {way.pattern('s', node.variable)}"
        if run_query(tx, "leads_to_several", way=way.pattern("s", "t"))[0]["found"]:
            table.guess(messages.suppliers_have_several_places(way.end.label))
            clause += f"\nWHERE COUNT {{ {way.pattern('s', '')} }} = 1"
        clauses.append(clause)
        columns |= {column: table.read(node, name) for column, name in found.items()}
    if len(clauses) > 1:
        table.branches.append((clauses, columns))
    return table


def _place_properties(kind: NodeKind) -> dict[str, str]:
    """Return the property of a place's node that gives each column, such as "city"."""
    found = {
        source: names[0] for source, names in source_attributes(kind.properties).items() if names
    }
    for name, values in kind.properties.items():
        if vocabulary.are_points(values) and "latitude" not in found:
            found.setdefault("place", name)
    # The name of a :Country is a country.
    for source, spellings in SOURCES.items():
        if last_word(kind.label) in spellings:
            for name in ("name", "code", "iso", "id"):
                if name in kind.properties and isinstance(kind.properties[name][0], str):
                    found.setdefault(source, name)
    return found


def _tables_of_items(inventory: GraphInventory, shape: GraphShape) -> Iterator[GuessedTable]:
    """Yield the tables of a bill's items. Stock in units counts only beside a demand."""
    yield _values_of_items(shape, "cover", "part", ["stock_days"])
    yield _values_of_items(shape, "values", "manufacturer", ["value_per_day"])
    sales = _values_of_items(shape, "sales", "product", ["demand_per_day"], ["unit_value"])
    if not sales.branches:
        sales = _orders(inventory, shape)
    if sales.branches:
        stock = _values_of_items(shape, "stock", "part", ["on_hand"], ["unit", "counted_on"])
        yield stock if stock.branches else _stock_at_neighbours(inventory, shape)
        yield sales


def _values_of_items(
    shape: GraphShape, name: str, named_as: str, needed: list[str], beside: list[str] | None = None
) -> GuessedTable:
    """Return a table of the items that have a property for the `needed` column."""
    table = GuessedTable(name)
    for kind in shape.items:
        item = Holder.of("p", kind)
        values = table.values(needed, [item])
        if values:
            (value,) = values.values()
            match = f"MATCH {item.node} WHERE {value} IS NOT NULL"
            columns = {named_as: key_of(shape, item)} | values | table.values(beside or [], [item])
            table.branches.append(([match], columns))
    return table


def _neighbours(inventory: GraphInventory, shape: GraphShape, most_hops: int) -> Iterator[Way]:
    """Yield the ways from an item to nodes that are neither items nor suppliers."""
    known = {shape.supplier, *shape.items}
    known.update(kind for way in (*shape.supplies, *shape.bill) for kind in way.passed)
    for kind in shape.items:
        for way in ways_from(inventory, kind, most_hops, lambda passed: passed not in known):
            if way.end not in known:
                yield way


def _stock_at_neighbours(inventory: GraphInventory, shape: GraphShape) -> GuessedTable:
    """Return the stock that stands on the way to a warehouse, or on nodes of its own."""
    table = GuessedTable("stock")
    for way in _neighbours(inventory, shape, 1):
        holders = [*way.holders("r"), Holder.of("w", way.end)]
        is_about_stock = any(has_word(holder.name, graph_words.STOCKS) for holder in holders)
        holder = _holder_of("on_hand", holders)
        column = "on_hand"
        if holder is None and is_about_stock:
            holder, column = _holder_of("quantity", holders), "quantity"
        if holder is None:
            continue
        found = property_for(column, holder.properties)
        assert found is not None
        table.guess(vocabulary.column_guess(holder.name, found.name, "on_hand"))
        item = Holder.of("p", way.start)
        columns = {"part": key_of(shape, item), "on_hand": table.read(holder, found.name)}
        columns |= table.values(["unit"], [holder, item])
        columns |= table.values(["status", "counted_on"], [holder])
        table.branches.append(([f"MATCH {way.pattern('p', 'w', 'r')}"], columns))
    return table


def _holder_of(column: str, holders: list[Holder]) -> Holder | None:
    """Return the first holder that seems to have a column."""
    return next((each for each in holders if property_for(column, each.properties)), None)


def _orders(inventory: GraphInventory, shape: GraphShape) -> GuessedTable:
    """Return the customers' orders, each with its units and its date."""
    table = GuessedTable("orders")
    ordered = set()
    for way in _neighbours(inventory, shape, 2):
        holders = [*way.holders("r"), Holder.of("o", way.end)]
        is_sale = last_word(way.end.label) == "order" and not has_word(way.end.label, ["purchase"])
        has_amounts = _holder_of("order_quantity", holders) and _holder_of("due_on", holders)
        if not (is_sale and has_amounts) or way.start in ordered:
            continue
        ordered.add(way.start)
        item = Holder.of("p", way.start)
        columns = {"product": key_of(shape, item)}
        columns |= table.values(["order_quantity", "due_on"], holders)
        columns |= table.values(["unit_value"], [*holders[:-1], item])
        match = f"MATCH {way.pattern('p', 'o', 'r')}{table.filters(holders)}"
        table.branches.append(([match], columns))
    return table
