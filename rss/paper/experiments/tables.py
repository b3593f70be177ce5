"""From trials' rows to tables."""

from collections.abc import Sequence

import polars as pl

from rss.paper.experiments.trials import Row

BOUND = "upper bound"

_TRIAL_COLUMNS = ("scenario", "disrupted", "disruption_seed", "method", "k", "seed", "time_limit")


def runs_table(rows: Sequence[Row], *columns: str) -> pl.DataFrame:
    """One line per trial: what was asked, these columns, and how it ended."""
    names = (*_TRIAL_COLUMNS, *columns, "seconds", "stop_reason")
    return pl.DataFrame({name: [row.get(name) for row in rows] for name in names}, strict=False)


def with_bound(runs: pl.DataFrame) -> pl.DataFrame:
    """Add the bound that `evns` proved as if it were a method. It bounds H, not r_A or r_F."""
    bounds = runs.filter(method="evns").select(
        *_TRIAL_COLUMNS[:3], "k", "seed", method=pl.lit(BOUND), objective="upper_bound"
    )
    return pl.concat([runs, bounds], how="diagonal")


def spread(column: str) -> list[pl.Expr]:
    """The paper's three figures over the repeats."""
    values = pl.col(column)
    return [
        values.mean().alias(f"{column}_mean"),
        values.max().alias(f"{column}_best"),
        values.min().alias(f"{column}_worst"),
    ]


def fitness() -> pl.Expr:
    """The paper's Table 4 gives r_A + r_F, which is twice H."""
    return (2 * pl.col("objective")).alias("fitness")
