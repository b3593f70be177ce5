"""The queries of a guessed mapping that say who supplies what: a supply table, or a bill."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from rss.graph.guessing import vocabulary
from rss.graph.guessing.shape import GraphShape
from rss.graph.guessing.vocabulary import property_for
from rss.graph.guessing.ways import Holder, Way
from rss.io.detect import graph_words
from rss.io.detect.graph_words import has_word
from rss.io.detect.headers import header_key, role_of
from rss.io.detect.item_headers import means
from rss.messages import mapping_guesses as messages

ONLY_BUYER = "Our company"
_OF_SUPPLY_EDGES = ("capacity_share", "lead_days")


@dataclass
class GuessedTable:
    """A query that is being put together, with what was guessed on the way.

    Attributes:
        name: The table's name in the file.
        branches: Its queries so far, each as its clauses and its columns. They are joined by UNION.
        guesses: What the user should check, in words.
        used: The label or type, and the name, of each property that it reads.
    """

    name: str
    branches: list[tuple[list[str], dict[str, str]]] = field(default_factory=list)
    guesses: list[str] = field(default_factory=list)
    used: set[tuple[str, str]] = field(default_factory=set)

    def guess(self, message: str) -> None:
        """Note a guess, unless it is noted already."""
        if message not in self.guesses:
            self.guesses.append(message)

    def read(self, holder: Holder, name: str) -> str:
        """Note that a property is used, and write the Cypher for it."""
        self.used.add((holder.name, name))
        return holder.value(name)

    def values(self, columns: Iterable[str], holders: Sequence[Holder]) -> dict[str, str]:
        """Write the Cypher for some columns, each from the first holder that seems to have it."""
        found = {}
        for column in columns:
            for holder in holders:
                fit = property_for(column, holder.properties)
                if fit is None:
                    continue
                found[column] = self.read(holder, fit.name)
                if fit.days != 1:
                    found[column] = f"toFloat({found[column]}) / {float(fit.days)}"
                if header_key(fit.name) != header_key(column):
                    self.guess(vocabulary.column_guess(holder.name, fit.name, column))
                break
        return found

    def filters(self, holders: Sequence[Holder], by_dates: bool = False) -> str:
        """Write the WHERE that leaves out what flags, statuses or dates say is not in force."""
        conditions = []
        for holder in holders:
            for name, values in holder.properties.items():
                condition = _condition(holder, name, values)
                if by_dates and vocabulary.are_dates(values):
                    condition = _condition_of_a_date(holder, name)
                if condition:
                    self.used.add((holder.name, name))
                    self.guess(messages.guessed_filter(holder.name, name))
                    conditions.append(condition)
        return "\nWHERE " + "\n  AND ".join(conditions) if conditions else ""

    @property
    def cypher(self) -> str:
        """The whole query. A branch returns null for a column that only others have."""
        names = dict.fromkeys(name for _, columns in self.branches for name in columns)
        queries = []
        for clauses, columns in self.branches:
            returned = ", ".join(f"{columns.get(name, 'null')} AS {name}" for name in names)
            queries.append("\n".join([*clauses, f"RETURN {returned}"]))
        return "\nUNION ALL\n".join(queries)


def _condition(holder: Holder, name: str, values: list[object]) -> str | None:
    """Write the test that a property does not rule a row out, if it is one that can."""
    value = holder.value(name)
    if all(isinstance(each, bool) for each in values):
        if has_word(name, vocabulary.IN_FORCE):
            return f"coalesce({value}, true)"
        if has_word(name, vocabulary.OUT_OF_FORCE):
            return f"NOT coalesce({value}, false)"
    if means(name, "status") and all(isinstance(each, str) for each in values):
        return f"NOT toLower(coalesce({value}, '')) IN {sorted(vocabulary.OUT_OF_FORCE)}"
    return None


def _condition_of_a_date(holder: Holder, name: str) -> str | None:
    """Write the test that a contract has begun or has not ended, if a date says so."""
    if means(name, "valid_from"):
        return f"coalesce(date({holder.value(name)}) <= date(), true)"
    if means(name, "valid_to"):
        return f"coalesce(date({holder.value(name)}) >= date(), true)"
    return None


def supply_tables(shape: GraphShape) -> list[GuessedTable]:
    """Return the tables that give a graph's supply edges and its needs."""
    if shape.bill:
        return [_bill(shape), _vendors(shape)]
    if shape.items:
        return [_supply(shape)]
    return [_buyers_and_sellers(shape)]


def key_of(shape: GraphShape, way_end: Holder) -> str:
    """Write the Cypher for the key of a supplier, an item or a buyer."""
    kind = next(kind for kind in shape.identities if kind.label == way_end.name)
    return way_end.value(shape.identities[kind].key)


def _bill(shape: GraphShape) -> GuessedTable:
    """Return the bill of materials."""
    table = GuessedTable("bill")
    for way in shape.bill:
        line = way.holders("r")
        table.guess(messages.guessed_bill(way.pattern("part", "parent")))
        match = f"MATCH {way.pattern('part', 'parent', 'r')}{table.filters(line)}"
        columns = {
            "parent": key_of(shape, Holder.of("parent", way.end)),
            "component": key_of(shape, Holder.of("part", way.start)),
        }
        columns |= table.values(["quantity", "valid_from", "valid_to"], line)
        if "quantity" in columns:
            columns |= table.values(["unit"], line)
        table.branches.append(([match], columns))
    return table


def _vendors(shape: GraphShape) -> GuessedTable:
    """Return the vendor list of a bill."""
    table = GuessedTable("vendors")
    for way in shape.supplies:
        match = _match_supply(table, way)
        columns = {
            "part": key_of(shape, Holder.of("p", way.end)),
            "supplier": key_of(shape, Holder.of("s", way.start)),
        }
        table.branches.append(([match], columns | _edge_values(table, way)))
    return table


def _supply(shape: GraphShape) -> GuessedTable:
    """Return the supply table of a graph of two tiers. A need with no supplier keeps its row."""
    table = GuessedTable("supply")
    (supply,) = shape.supplies
    item = Holder.of("p", supply.end)
    columns = {"manufacturer": f"'{ONLY_BUYER}'"}
    of_need = [item]
    clauses = [_match_supply(table, supply)]
    if shape.needs:
        needs = shape.needs.reversed()
        buyer = Holder.of("m", needs.start)
        table.guess(messages.guessed_needs(str(needs)))
        columns["manufacturer"] = key_of(shape, buyer)
        columns |= table.values(["value_per_day"], [buyer])
        # Where orders lie between a buyer and an item, each has values of its own.
        link = needs.holders("n") if len(needs.hops) == 1 else []
        of_need = [*link, item]
        if any(property_for("use_per_day", holder.properties) for holder in link):
            columns |= table.values(["use_per_day", "on_hand"], link)
        first = [f"MATCH {needs.pattern('m', 'p', 'n' if link else None)}{table.filters(link)}"]
        if not link:
            first.append("WITH DISTINCT m, p")
        clauses = [*first, f"OPTIONAL {clauses[0]}"]
    elif shape.ordered_by:
        buyer = Holder.of("m", shape.ordered_by.end)
        order = next(
            each for each in supply.holders("r") if each.name == shape.ordered_by.start.label
        )
        table.guess(messages.guessed_needs(str(shape.ordered_by)))
        columns["manufacturer"] = key_of(shape, buyer)
        columns |= table.values(["value_per_day"], [buyer])
        clauses.append(f"MATCH {shape.ordered_by.pattern(order.variable, 'm')}")
    else:
        table.guess(messages.guessed_one_buyer(ONLY_BUYER))
    names = {
        "manufacturer": columns["manufacturer"],
        "product": key_of(shape, item),
        "supplier": key_of(shape, Holder.of("s", supply.start)),
    }
    columns |= table.values(["stock_days"], of_need) | _edge_values(table, supply)
    table.branches.append((clauses, names | columns))
    return table


def _buyers_and_sellers(shape: GraphShape) -> GuessedTable:
    """Return the supply table of a graph that has firms, but no nodes for what they sell."""
    table = GuessedTable("supply")
    (way,) = shape.supplies
    link_type = way.hops[0].link.type
    if way.start is way.end and graph_words.last_word(link_type) in ("by", "from"):
        way = way.reversed()
    (link,) = way.holders("r")
    buyer = Holder.of("p", way.end)
    seller = key_of(shape, Holder.of("s", way.start))
    products = [name for name in link.properties if role_of(name) == "product"]
    if not products:
        table.guess(messages.guessed_one_product_for_each_seller())
    columns = {
        "manufacturer": key_of(shape, buyer),
        "product": table.read(link, products[0]) if products else seller,
        "supplier": seller,
    }
    columns |= table.values(["stock_days"], [link]) | table.values(["value_per_day"], [buyer])
    table.branches.append(([_match_supply(table, way)], columns | _edge_values(table, way)))
    return table


def _match_supply(table: GuessedTable, way: Way) -> str:
    """Write the MATCH from a supplier `s` to what it supplies, `p`."""
    is_plain = len(way.hops) == 1 and has_word(way.hops[0].link.type, graph_words.SUPPLYING)
    if not is_plain:
        table.guess(messages.guessed_supply(str(way)))
    holders = [Holder.of("s", way.start), *way.holders("r")]
    return f"MATCH {way.pattern('s', 'p', 'r')}{table.filters(holders, by_dates=True)}"


def _edge_values(table: GuessedTable, way: Way) -> dict[str, str]:
    """Write the columns of a supply edge. As in a file, only their own names give them."""
    return table.values(_OF_SUPPLY_EDGES, way.holders("r"))
