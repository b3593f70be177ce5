"""Bringing all numbers of an item into one unit of measure."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from rss.io.findings import Finding, Suspicion, WithFindings
from rss.io.formats.grid import unpack
from rss.io.items.facts import ItemFacts
from rss.io.rows import unpacked
from rss.messages import input_items as messages
from rss.messages.findings import AllNames
from rss.model.measures import factor

# An item keeps the unit of the first of these that names one. Its stock is counted in its own
# unit, which is also the one that its own bill is for.
_BY_PRECEDENCE = (
    *("on_hand", "units", "use_per_day", "demand_per_day"),
    *("quantity", "in_transit", "unit_value"),
)


class InOneUnit(NamedTuple):
    """Facts whose numbers are in their item's unit, and a frame of each item and that unit."""

    facts: ItemFacts
    units: pl.DataFrame


def in_one_unit(facts: ItemFacts) -> WithFindings[InOneUnit]:
    """Convert what can be converted. Other numbers stay as they are, with a doubt."""
    stated = pl.concat([getattr(facts, name).select("item", "unit") for name in _BY_PRECEDENCE])
    stated = stated.drop_nulls().unique(maintain_order=True)
    units = stated.unique("item", keep="first", maintain_order=True)
    if len(units) == len(stated):
        return WithFindings(InOneUnit(facts, units))

    factors = stated.join(units.rename({"unit": "into"}), "item")
    pairs = factors.select("unit", "into").unique()
    sizes = [factor(unpack(unit), unpack(into)) for unit, into in pairs.iter_rows()]
    factors = factors.join(
        pairs.with_columns(factor=pl.Series(sizes, dtype=pl.Float64)), pairs.columns
    )

    findings: list[Finding] = []
    changed = {}
    for name in _BY_PRECEDENCE:
        rows = getattr(facts, name).join(factors, ["item", "unit"], "left", maintain_order="left")
        if name != "unit_value":
            findings += _doubts(
                rows.filter(pl.col("into").is_not_null(), pl.col("factor").is_null())
            )
        size = pl.col("factor").fill_null(1)
        value = pl.col("value") / size if name == "unit_value" else pl.col("value") * size
        changed[name] = rows.with_columns(value, pl.col("weight") * size).drop("into", "factor")
    return WithFindings(InOneUnit(replace(facts, **changed), units), findings)


def _doubts(rows: pl.DataFrame) -> Iterator[Finding]:
    """Report the rows whose unit does not convert into that of their item."""
    for (source,), own in rows.drop_nulls("value").group_by("source", maintain_order=True):
        items = own.select("item", "unit", "into").unique(maintain_order=True)
        yield Suspicion(
            kind="units_of_measure",
            seen=messages.units_do_not_convert(AllNames()),
            assumed=messages.units_count_as_equal(),
            fix=messages.give_one_unit_of_measure(),
            effect="values",
            source=str(source),
            lines=own["line"].to_list(),
            role="product",
            names=[
                f"{item} ({unit}, {into})"
                for item, unit, into in zip(*map(unpacked, items), strict=True)
            ],
        )
