"""rss stress."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from rss.cli.options import cascade_option, json_option, seed_option, theta_option
from rss.cli.output import print_json, print_table, say, watch
from rss.cli.parallel_options import parallel_options
from rss.cli.reasons import show_chains, show_more
from rss.cli.target import Target, mention_cascade, network_options
from rss.wording import amount, counted

if TYPE_CHECKING:
    from rss.analysis.stress_test import Recovery, Stress


@click.command()
@click.option(
    "--random", type=int, metavar="N", help="N suppliers fail at random. Default: a tenth."
)
@click.option("--targeted", type=int, metavar="N", help="The N with the most supply edges fail.")
@click.option(
    "--probability", metavar="ATTRIBUTE", help="Each fails with this chance, such as 0.05 or 5%."
)
@click.option("--by", metavar="ATTRIBUTE", help="One whole group fails, such as a country.")
@click.option(
    "--scenarios", type=int, metavar="N", help="How many to draw (1,000; with plans, 100)."
)
@click.option("-k", "k", type=int, metavar="K", help="Plan to help K suppliers in each scenario.")
@click.option("--budget", type=float, metavar="B", help="Plan within this budget instead.")
@click.option("--method", default="evns", metavar="M", help="How to plan; greedy is fastest.")
@theta_option
@seed_option
@cascade_option
@click.option(
    "--top", type=click.IntRange(min=1), default=8, metavar="N", help="Rows per list (8)."
)
@parallel_options
@json_option
@network_options
def stress(top: int, as_json: bool, target: Target, **options: Any) -> None:
    """Draw many disruptions, on top of the present one, and show the spread of the damage.

    \b
    Example:
      rss stress --random 500
      rss stress --by country -k 5
    """
    from rss import analysis

    with watch() as progress:
        name, network = target.named_network(progress)
        result = analysis.stress(network, **options, progress=progress)
    mention_cascade(network.has_tiers, result.cascade)
    if as_json:
        print_json({"network": name} | result.to_dict())
        return
    say(
        f"{counted(result.scenarios, 'scenario')} on network {name}: {result.description}",
        bold=True,
    )
    say()
    _show_spread(result)
    _show_manufacturers(result, top)
    show_chains(result.worst.chains, "Knock-on chains in the worst scenario")
    if result.recovery:
        _show_recovery(result.recovery, top)


def _show_spread(result: Stress) -> None:
    spreads = {
        "Availability": (result.availability, ".1%"),
        "Filling": (result.filling, ".1%"),
        "Objective": (result.objective, ".4f"),
    }
    if result.recovery:
        spreads["With a plan"] = (result.recovery.objective, ".4f")
    print_table(
        ("", "Best", "Median", "Mean", "1 in 20", "Worst 5%", "Worst"),
        [
            (
                title,
                *(format(v, form) for v in (s.best, s.median, s.mean, s.p5, s.tail_mean, s.worst)),
            )
            for title, (s, form) in spreads.items()
        ],
    )
    say()
    fall = max(result.objective_now - result.objective.mean, 0)
    say(f"The objective is {result.objective_now:.4f} now, and falls by {fall:.4f} on average.")
    if result.cascade:
        say(f"Without knock-on failures it would be {result.mean_knock_on_loss:.4f} higher.")
    worst = result.worst
    group = "" if worst.group is None else f" ({worst.group})"
    say(
        f"Worst scenario{group}: {counted(len(worst.suppliers), 'supplier')} failed, "
        f"{counted(worst.orphaned_products, 'product')} orphaned, "
        f"{counted(worst.unfilled_manufacturers, 'manufacturer')} unfilled."
    )
    for note in result.notes:
        say(note)


def _show_manufacturers(result: Stress, top: int) -> None:
    if result.manufacturers:
        headers = ["Manufacturer", "Unfilled in", *["As a knock-on"] * result.cascade]
        rows = [
            (entry.label, f"{entry.share:.1%}", f"{entry.knock_on_share:.1%}")[: len(headers)]
            for entry in result.manufacturers[:top]
        ]
        say()
        print_table(headers, rows)
        show_more(len(result.manufacturers) - top)


def _show_recovery(recovery: Recovery, top: int) -> None:
    say()
    if recovery.share_won_back is None:
        say("No scenario does any damage that a plan could undo.")
        return
    limit = (
        f"K = {recovery.k:,}" if recovery.budget is None else f"budget {amount(recovery.budget)}"
    )
    say(
        f"A plan ({limit}) wins back {recovery.mean_gain:.4f} on average, "
        f"{recovery.share_won_back:.0%} of the damage.",
        bold=True,
    )
    if recovery.suppliers:
        rows = [(entry.label, f"{entry.share:.1%}") for entry in recovery.suppliers[:top]]
        print_table(("Supplier", "Chosen in"), rows)
        show_more(len(recovery.suppliers) - top)
