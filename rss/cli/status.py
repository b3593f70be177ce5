"""rss status."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from rss.cli.options import cascade_option, json_option, theta_option
from rss.cli.output import print_json, print_table, say, watch
from rss.cli.target import Target, mention_cascade, network_options
from rss.wording import counted, labelled

if TYPE_CHECKING:
    from rss.analysis.status import Status

_CHAINS_SHOWN = 5
_LINKS_SHOWN = 6


@click.command()
@theta_option
@cascade_option
@click.option(
    "--top", type=click.IntRange(min=1), default=8, metavar="N", help="Rows per list (8)."
)
@json_option
@network_options
def status(theta: float, cascade: bool, top: int, as_json: bool, target: Target) -> None:
    """Show the damage: orphaned products, unfilled manufacturers, recovery degrees.

    \b
    Example:
      rss status
      rss status --input supply.csv --disrupted stopped.txt
    """
    import rss

    with watch() as progress:
        if target.is_live:
            with target.database.open(progress) as graph:
                name, result = graph.name, graph.status(theta=theta, cascade=cascade)
        else:
            name, network = target.named_network(progress)
            result = rss.status(network, theta=theta, cascade=cascade)
    mention_cascade(result.linked_suppliers > 0, cascade)
    if as_json:
        print_json({"network": name, "theta": theta} | result.to_dict())
        return
    show_damage(name, result)
    _show_lists(result, top)
    _show_chains(result.chains)


def show_damage(name: str, result: Status) -> None:
    sizes = (
        counted(result.manufacturers, "manufacturer"),
        counted(result.products, "product"),
        counted(result.suppliers, "supplier"),
        counted(result.supply_edges, "supply edge"),
    )
    say(f"Network {name}: {', '.join(sizes)}", bold=True)
    damage = (
        f"{counted(result.disrupted, 'supplier')} disrupted",
        f"{counted(result.orphaned_products, 'product')} orphaned",
        f"{counted(result.unfilled_manufacturers, 'manufacturer')} unfilled",
    )
    say(", ".join(damage))
    if result.cascade:
        say(
            f"Knock-on: {counted(len(result.knock_on_suppliers), 'more supplier')} stopped, "
            f"causing {result.knock_on_products:,} of those products "
            f"and {result.knock_on_manufacturers:,} of those manufacturers"
        )
    say(
        f"Availability {result.availability:.1%}, filling {result.filling:.1%}, "
        f"objective {result.objective:.6f}"
    )


def _show_lists(result: Status, top: int) -> None:
    if not result.disrupted:
        say("No supplier is disrupted. Mark some with 'rss disrupt'.")
    elif not result.orphaned_products:
        say("Every product still has an operating supplier, so nobody needs help.")
    for headers, rows, key in (
        (("Disrupted supplier", "Recovery degree"), result.recovery_degrees, "degree"),
        (("Unfilled manufacturer", "Orphaned products"), result.unfilled, "orphaned"),
    ):
        if rows:
            say()
            print_table(headers, [(labelled(r["id"], r["name"]), r[key]) for r in rows[:top]])
        if len(rows) > top:
            say(f"... and {len(rows) - top:,} more (--top N, or --json)")


def _show_chains(chains: list[dict[str, Any]]) -> None:
    by_id = {link["id"]: link for link in chains}
    inner = {link["via"] for link in chains}
    heads = [link for link in chains if link["depth"] > 1 and link["id"] not in inner]
    for link in heads[:_CHAINS_SHOWN]:
        say()
        say(f"{link['manufacturer']} stops", bold=True)
        for position in range(link["depth"]):
            if position < _LINKS_SHOWN - 1 or link["via"] is None:
                say(f"  {_describe(link)}")
            elif position == _LINKS_SHOWN - 1:
                say(f"  ... {counted(link['depth'] - 1, 'more tier')} ...")
            link = by_id.get(link["via"], link)
    if len(heads) > _CHAINS_SHOWN:
        say(f"... and {counted(len(heads) - _CHAINS_SHOWN, 'more chain')} (--json)")


def _describe(link: dict[str, Any]) -> str:
    if link["supplier"] is None:
        return f"for lack of {link['product']}, which nobody supplies"
    state = "stops" if link["via"] else "is disrupted"
    return f"for lack of {link['product']} from {link['supplier']}, which {state}"
