"""Files and SQL databases -> a supply network."""

import csv
from pathlib import Path
from typing import Any

from rss.network import SupplyNetwork
from rss.progress import Progress, silent
from rss.reading import Reading


def read(
    *sources: Any,
    manufacturer: str | None = None,
    product: str | None = None,
    supplier: str | None = None,
    encoding: str | None = None,
    progress: Progress = silent,
    **options: Any,
) -> Reading:
    """Read supply tables."""
    import numpy as np

    rows: list[dict[str, str]] = []
    for source in sources:
        with Path(source).open(encoding=encoding or "utf-8-sig", newline="") as file:
            rows += csv.DictReader(file)
    m, p, s = manufacturer or "manufacturer", product or "product", supplier or "supplier"
    network = SupplyNetwork.from_rows((row[m], row[p], row[s]) for row in rows)
    by_supplier = [{row[s]: row for row in rows}][0]
    described = [by_supplier[name] for name in network.suppliers]
    attributes = {
        key.removeprefix("supplier_"): tuple(row[key] or None for row in described)
        for key in rows[0]
        if key.startswith("supplier_")
    }
    flags = [row.get("disrupted") or "" for row in described]
    costs = [row.get("recovery_cost") or "" for row in described]
    network = network.replace(
        attributes=attributes,
        disrupted=[flag.lower() in ("1", "true", "yes", "x") for flag in flags],
        recovery_cost=[float(cost or 1) for cost in costs],
    )
    stated = {"disrupted": flags, "recovery_cost": costs}
    return Reading(network, {k: np.array(list(map(bool, v))) for k, v in stated.items() if any(v)})


def read_supplier_list(path: str | Path, encoding: str | None = None) -> list[str]:
    """The names in a list of suppliers."""
    lines = Path(path).read_text(encoding or "utf-8-sig").splitlines()
    return [line.strip() for line in lines if line.strip()]
