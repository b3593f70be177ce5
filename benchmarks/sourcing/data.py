"""Supply relations to rank on: two public sets, and synthetic ones with structure."""

import csv
import gzip
import io
from datetime import datetime
from pathlib import Path

import numpy as np

from rss import SupplyNetwork

SHARED = Path(__file__).resolve().parents[3] / "shared" / "data"


def usaid():
    """Distinct (buyer, part, supplier), oldest first."""
    text = (SHARED / "usaid-scms/SCMS_Delivery_History_Dataset.csv").read_text("utf-8-sig")
    rows = sorted(
        csv.DictReader(io.StringIO(text)),
        key=lambda row: datetime.strptime(row["Delivered to Client Date"], "%d-%b-%y"),
    )
    columns = ("Country", "Item Description", "Manufacturing Site")
    return list(dict.fromkeys(tuple(row[key].strip() for key in columns) for row in rows))


def austender():
    with gzip.open(SHARED / "austender/relations.csv.gz", "rt") as table:
        rows = sorted(list(csv.reader(table))[1:], key=lambda row: row[3])
    return [tuple(row[:3]) for row in rows]


def structured(seed, buyers=60, parts=120, suppliers=1_800, relations=7_000, loyalty=12.0):
    """Buyers in groups and parts in families. A supplier has a home group and a home family.

    Relations are drawn one by one, and a buyer favours the suppliers that it already has. Later
    suppliers enter the market late, so that a split in time is harder than a random one.
    """
    rng = np.random.default_rng(seed)
    group, family = rng.integers(8, size=buyers), rng.integers(15, size=parts)
    home_group, home_part = rng.integers(8, size=suppliers), rng.integers(parts, size=suppliers)
    size, enters = rng.lognormal(0, 1.3, suppliers), rng.uniform(-2, 1, suppliers)
    near = np.where(group[:, None] == home_group, 1.0, 0.08)
    able = np.where(family[:, None] == family[home_part], 0.06, 0.0005)
    able[home_part, np.arange(suppliers)] = 1
    able *= rng.gamma(0.5, 2, able.shape)
    buyer_odds, part_odds = rng.lognormal(0, 1, buyers), rng.lognormal(0, 0.8, parts)
    known, rows = np.zeros((buyers, suppliers), bool), {}
    while len(rows) < relations:
        buyer = rng.choice(buyers, p=buyer_odds / buyer_odds.sum())
        part = rng.choice(parts, p=part_odds / part_odds.sum())
        odds = size * near[buyer] * able[part] * (1 + loyalty * known[buyer])
        odds *= enters <= len(rows) / relations
        supplier = rng.choice(suppliers, p=odds / odds.sum())
        known[buyer, supplier] = True
        rows[f"B{buyer}", f"P{part}", f"S{supplier}"] = None
    return list(rows)


def split(rows, seed):
    """(training network, hidden rows): a random tenth, or with no seed the latest fifth."""
    order = range(len(rows)) if seed is None else np.random.default_rng(seed).permutation(len(rows))
    cut = len(rows) - len(rows) // (5 if seed is None else 10)
    kept, hidden = [rows[n] for n in order[:cut]], [rows[n] for n in order[cut:]]
    return SupplyNetwork.from_rows(kept + [(m, p, None) for m, p, _ in hidden]), hidden
