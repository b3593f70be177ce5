"""rss critical."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import click

from rss.cli.options import cascade_option, json_option, theta_option
from rss.cli.output import print_json, print_table, say, watch
from rss.cli.reasons import show_chains, show_more
from rss.cli.target import Target, mention_cascade, network_options
from rss.wording import counted, labelled

if TYPE_CHECKING:
    from rss.analysis.criticality import Criticality, Exposure
    from rss.model.network import SupplyNetwork

_ROWS = 10


@click.command()
@click.option("--by", metavar="ATTRIBUTE", help="Also rank groups, such as each country.")
@click.option(
    "--top", type=click.IntRange(min=1), metavar="N", help="Rows per list (10; in JSON, all)."
)
@theta_option
@cascade_option
@json_option
@network_options
def critical(
    by: str | None, top: int | None, theta: float, cascade: bool, as_json: bool, target: Target
) -> None:
    """Rank suppliers by the loss if each alone failed now, and list single sources.

    \b
    Example:
      rss critical
      rss critical --by country --cascade
    """
    from rss import analysis

    with watch() as progress:
        name, network = target.named_network(progress)
        progress("Weighing each failure", None)
        result = analysis.critical(network, by=by, theta=theta, cascade=cascade)
    mention_cascade(network.has_tiers, cascade)
    if as_json:
        cut = replace(
            result,
            suppliers=result.suppliers[:top],
            groups=result.groups[:top],
            single_sourced=result.single_sourced[:top],
        )
        print_json({"network": name} | cut.to_dict())
        return
    say(f"Loss in network {name} if one failed now (objective {result.objective:.6f})", bold=True)
    rows = top or _ROWS
    if by is not None:
        sizes = [f"{group.suppliers:,}" for group in result.groups]
        _show_ranking(f"Group: {by}", result.groups, rows, cascade, {"Suppliers": sizes})
        if result.ungrouped:
            say(f"{counted(result.ungrouped, 'supplier has', 'suppliers have')} no {by}.")
    if result.suppliers:
        _show_ranking("Supplier", result.suppliers, rows, cascade, {})
    else:
        say()
        say("No single supplier's failure would lower the objective.")
    show_chains(entry.chain for entry in (result.groups or result.suppliers)[:rows])
    _show_single_sources(network, result, rows if top or by is None else 0)


def _show_ranking(
    title: str, entries: Sequence[Exposure], rows: int, cascade: bool, extra: dict[str, list[str]]
) -> None:
    shown = entries[:rows]
    columns = {
        title: [entry.label for entry in shown],
        **{key: cells[:rows] for key, cells in extra.items()},
        "Loss": [f"{entry.loss:.6f}" for entry in shown],
    }
    if cascade:
        columns["Direct"] = [f"{max(e.loss - e.knock_on_loss, 0):.6f}" for e in shown]
        columns["Knock-on"] = [f"{entry.knock_on_loss:.6f}" for entry in shown]
    columns["Products"] = [f"{entry.products:,}" for entry in shown]
    columns["Manufacturers"] = [f"{entry.manufacturers:,}" for entry in shown]
    say()
    print_table(list(columns), zip(*columns.values(), strict=True))
    show_more(len(entries) - rows)


def _show_single_sources(network: SupplyNetwork, result: Criticality, rows: int) -> None:
    single = result.single_sourced
    say()
    say(f"{counted(len(single), 'product has', 'products have')} exactly one operating supplier.")
    if single and rows:
        buyer = dict(zip(network.manufacturers, network.manufacturer_names, strict=True))
        seller = dict(zip(network.suppliers, network.supplier_names, strict=True))
        print_table(
            ("Manufacturer", "Product", "Only supplier"),
            [
                (
                    labelled(entry.manufacturer, buyer[entry.manufacturer]),
                    entry.product,
                    labelled(entry.supplier, seller[entry.supplier]),
                )
                for entry in single[:rows]
            ],
        )
        show_more(len(single) - rows)
