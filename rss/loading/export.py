"""Write a network as a table that loads back equal."""

import csv
from pathlib import Path

from rss.network import SupplyNetwork


def write_network(network: SupplyNetwork, path: str | Path) -> None:
    edges = network.sources.tocoo()
    with Path(path).open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["manufacturer", "product", "supplier"])
        for product, supplier in zip(edges.row, edges.col, strict=True):
            owner = network.manufacturers[network.required_by[product]]
            writer.writerow([owner, network.products[product], network.suppliers[supplier]])
