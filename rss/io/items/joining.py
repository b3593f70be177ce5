"""The repair that adds the facts about items to the network, and its check."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import polars as pl

from rss.errors import InputError
from rss.io.findings import (
    ColumnLeftOut,
    Finding,
    LeftOutOfItems,
    Remark,
    Suspicion,
    WithFindings,
    of_sort,
)
from rss.io.items.counts import dated_units
from rss.io.items.facts import NAMED_FACTS, ItemFacts
from rss.io.items.names import NameMatcher
from rss.io.items.sales import mean_values
from rss.io.items.shipments import as_written, matched_shipments
from rss.io.items.table import left_out
from rss.io.items.units import in_one_unit
from rss.io.join.clean_tables import BuiltNetwork
from rss.io.rows import packed, unpacked
from rss.messages import input_items as messages
from rss.messages.findings import AllNames
from rss.model.history import History
from rss.model.items import Items
from rss.model.network import Numbers
from rss.model.today import day_or_today

# A sum does not depend on the order of the rows, if they are added from the least on.
_SUM = pl.col("value").sort().sum()


def add_items(built: BuiltNetwork) -> WithFindings[BuiltNetwork]:
    """Give the network its quantities, its items and its shipments."""
    facts = built.source.item_facts
    if facts is None:
        return WithFindings(built)
    findings: list[Finding] = []
    is_update = built.source.only_side_tables
    if not is_update:
        facts = _with_ids(facts, built).into(findings)
    facts, units = in_one_unit(facts).into(findings)
    products = _ProductFinder(built)

    of_products = {"quantity": products.column(_added_up(facts.quantity).into(findings))}
    of_items = {}
    stock = _latest_counts(facts.on_hand).into(findings)
    findings += _check_stock_in_several_tables(stock)
    for role, rows in (("on_hand", stock), ("use_per_day", facts.use_per_day)):
        rows = products.with_own_plants(_without_asides(rows))
        own = rows.drop_nulls("plant").group_by("plant", "item").agg(_SUM)
        of_products[role] = products.column(own)
        of_items[role] = rows.filter(pl.col("plant").is_null()).group_by("item").agg(_SUM)
    of_items["stock_days"] = facts.stock_days.unique("item", keep="last")
    of_items["demand_per_day"] = _without_asides(facts.demand_per_day).group_by("item").agg(_SUM)
    of_items["unit_value"] = _unit_values(facts.unit_value).into(findings)

    if is_update:
        shipments = as_written(facts.in_transit)
    else:
        shipments = matched_shipments(facts.in_transit, built).into(findings)
    all_counts = facts.on_hand
    if all_counts["day"].is_not_null().any():
        all_counts = products.with_own_plants(_without_asides(all_counts))
    undated_on = built.source.options.counted_on or day_or_today(built.source.options.today)
    network = built.network.replace(
        given={**built.network.given, **of_products},
        items=_items(of_items, units, facts),
        shipments=shipments,
        history=History(counts=dated_units(all_counts, undated_on)),
    )
    return WithFindings(replace(built, network=network), findings)


def _with_ids(facts: ItemFacts, built: BuiltNetwork) -> WithFindings[ItemFacts]:
    """Give the items the network's spelling, and leave out those that it does not have."""
    matcher = NameMatcher.of_items(built.network, built.source.options)
    exported = packed(facts.exported).implode()

    def ids_of(rows: pl.DataFrame) -> pl.Series:
        """Return the id of each row's item. Those of an export stay as they are."""
        return rows["item"].zip_with(rows["item"].is_in(exported), matcher.ids_of(rows["item"]))

    changed = {}
    unknown = []
    for name in NAMED_FACTS:
        rows = getattr(facts, name)
        ids = ids_of(rows)
        if name == "in_transit":
            ids = rows["item"].zip_with(rows["is_aside"], ids)
        changed[name] = rows.with_columns(item=ids).drop_nulls("item")
        unknown.append(rows.filter(ids.is_null()))
    attributes = {
        name: cells.with_columns(item=ids_of(cells)).drop_nulls("item")
        for name, cells in facts.attributes.items()
    }
    findings: list[Finding] = []
    for (source,), rows in pl.concat(unknown).group_by("source", maintain_order=True):
        names = unpacked(rows["item"].unique(maintain_order=True))
        findings.append(LeftOutOfItems(str(source), "unknown_item", rows["line"].n_unique(), None))
        findings.append(Remark(messages.items_match_nothing(str(source), names)))
    return WithFindings(replace(facts, **changed, attributes=attributes), findings)


class _ProductFinder:
    """Finds the network's products by their plant and their item."""

    def __init__(self, built: BuiltNetwork) -> None:
        """Take the network."""
        network = built.network
        self._built = built
        plants = packed(network.manufacturers).gather(network.required_by)
        self._keys = pl.DataFrame({"plant": plants, "item": packed(network.products)})

    def column(self, values: pl.DataFrame) -> Numbers:
        """Return a value for each product, or NaN, given at most one for each plant and item."""
        joined = self._keys.join(values, ["plant", "item"], "left", maintain_order="left")
        return joined["value"].to_numpy()

    def with_own_plants(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Give each plant its id, and empty it where it is no manufacturer that needs the item."""
        if rows["plant"].is_null().all():
            return rows
        built = self._built
        if not built.source.only_side_tables and not built.source.is_exported:
            matcher = NameMatcher.of_manufacturers(built.network, built.source.options)
            rows = rows.with_columns(plant=matcher.ids_of(rows["plant"]))
        known = self._keys.with_columns(is_own=True)
        rows = rows.join(known, ["plant", "item"], "left", maintain_order="left")
        return rows.with_columns(plant=pl.when("is_own").then("plant"))


def _added_up(lines: pl.DataFrame) -> WithFindings[pl.DataFrame]:
    """Return the quantity of each part in each parent.

    Two lines of one assembly add up. A line that is repeated for each vendor, or for each place
    in which the assembly occurs, counts once.
    """
    need = ["plant", "item"]
    if not lines.select(need).is_duplicated().any():
        return WithFindings(lines.select(*need, "value"))
    copies = lines.group_by(*need, "source", "group", "supplier").agg(_SUM)
    quantities = copies.group_by(need).agg(pl.col("value").max(), least=pl.col("value").min())
    is_in_doubt = pl.col("least") < pl.col("value") * (1 - 1e-9)
    in_doubt = lines.join(quantities.filter(is_in_doubt), need, "semi", maintain_order="left")
    findings = [
        Suspicion(
            kind="two_quantities",
            seen=messages.copies_of_a_line_differ(AllNames()),
            assumed=messages.greatest_quantity_counts(),
            fix=messages.keep_one_version_of_the_bill(),
            effect="values",
            source=str(source),
            lines=rows["line"].to_list(),
            role="product",
            names=unpacked(rows["item"].unique(maintain_order=True)),
        )
        for (source,), rows in in_doubt.group_by("source", maintain_order=True)
    ]
    return WithFindings(quantities.drop("least"), findings)


def _latest_counts(stock: pl.DataFrame) -> WithFindings[pl.DataFrame]:
    """Leave out each count for whose item and place there is a later one."""
    latest = pl.col("day").max().over("item", "plant", "group")
    is_old = stock.select((pl.col("day") < latest).fill_null(False)).to_series()
    findings: list[Finding] = []
    for (source,), rows in stock.filter(is_old).group_by("source", maintain_order=True):
        findings += left_out(str(source), "older_count", rows["line"].sort().to_list(), None)
    return WithFindings(stock.filter(~is_old), findings)


def _check_stock_in_several_tables(stock: pl.DataFrame) -> Iterator[Finding]:
    """Report the items whose stock in one place comes from several tables, such as two copies."""
    stock = stock.filter(~pl.col("is_aside"))
    if stock["source"].n_unique() < 2:
        return
    twice = stock.filter(pl.col("source").n_unique().over("item", "plant", "group") > 1)
    if not twice.is_empty():
        sources = twice["source"].unique(maintain_order=True).to_list()
        yield Suspicion(
            kind="stock_twice",
            seen=messages.stock_is_in_several_tables(sources, AllNames()),
            assumed=messages.rows_were_added_up(),
            fix=messages.load_the_newest_stock(),
            effect="values",
            role="product",
            names=unpacked(twice["item"].unique(maintain_order=True)),
        )


def _without_asides(rows: pl.DataFrame) -> pl.DataFrame:
    """Let a table of stock or sales win over a column of a bill or a supply table, item by item.

    Several bills or vendor lists may state the same stock, which counts once.
    """
    if not rows["is_aside"].any():
        return rows
    rows = rows.filter(pl.col("is_aside") == pl.col("is_aside").all().over("item"))
    is_from_first = pl.col("source") == pl.col("source").first().over("item", "plant")
    return rows.filter(~pl.col("is_aside") | is_from_first)


def _unit_values(rows: pl.DataFrame) -> WithFindings[pl.DataFrame]:
    """Return each item's unit value. To sell fewer of an item that makes a loss costs nothing."""
    values = mean_values(_without_asides(rows))
    losing = sorted(unpacked(values.filter(pl.col("value") < 0)["item"]))
    findings = [Remark(messages.negative_margins_count_as_zero(losing))] if losing else []
    return WithFindings(values.with_columns(pl.col("value").clip(lower_bound=0)), findings)


def _items(values: dict[str, pl.DataFrame], units: pl.DataFrame, facts: ItemFacts) -> Items:
    """Return the table of all items that have a value, a unit or an attribute, sorted by id."""
    frames = [*values.values(), units, *facts.attributes.values()]
    named = pl.concat([frame["item"] for frame in frames]).sort()
    ids = pl.concat([packed(facts.exported), named]).unique(maintain_order=True).to_frame("item")

    def column(frame: pl.DataFrame, name: str) -> pl.Series:
        """Return a column of a frame, with an entry for each item."""
        frame = frame.unique("item", keep="first", maintain_order=True)
        return ids.join(frame, "item", "left", maintain_order="left")[name]

    return Items(
        ids=tuple(unpacked(ids["item"])),
        given={role: column(frame, "value").to_numpy() for role, frame in values.items()},
        units=tuple(unpacked(column(units, "unit"))),
        attributes={
            name: tuple(unpacked(column(cells, "cell")))
            for name, cells in sorted(facts.attributes.items())
            if not cells.is_empty()
        },
    )


def check_lead_days_were_read(built: BuiltNetwork, findings: Sequence[Finding]) -> None:
    """Check that no column of `lead_days` was left out, if the network has units."""
    for finding in of_sort(ColumnLeftOut, findings):
        if finding.column == "lead_days" and finding.meant_for_us and built.network.has_units:
            raise InputError(finding.problem)


def check_stock_has_a_use(built: BuiltNetwork) -> Iterator[Finding]:
    """Say that stock in units cannot count while nothing says how fast it is used."""
    network = built.network
    has_stock = "on_hand" in network.given or "on_hand" in network.items.given
    is_idle = has_stock and not network.has_units and "stock_days" not in network.given
    if is_idle and not built.source.only_side_tables:
        yield Remark(messages.stock_cannot_count_yet())
