"""Options that several commands share."""

from collections.abc import Callable
from typing import Any

import click

from rss.arguments import DEFAULT_THETA
from rss.errors import UsageError
from rss.model.durations import days_of

Command = Callable[..., Any]


LIMITS = ("k", "ratio", "budget", "horizon")  # any one of them is enough for a search
_COUNT = click.IntRange(min=0)


class _Duration(click.ParamType):  # type: ignore[type-arg]
    name = "days"

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        try:
            return days_of(str(value))
        except UsageError as error:
            self.fail(str(error), param, ctx)


DURATION = _Duration()


def stack(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """One decorator that applies several options, listed in help in the order given."""

    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
seed_option = click.option(
    "--seed", type=_COUNT, default=0, metavar="N", help="Equal seeds give equal results."
)
theta_option = click.option(
    "--theta",
    type=click.FloatRange(0, 1),
    callback=lambda ctx, param, theta: DEFAULT_THETA if theta is None else theta,
    help="Weight of product availability against manufacturer filling. Default: 0.5; "
    "with --horizon and values per day, 0.",
)
cascade_option = click.option(
    "--cascade", is_flag=True, help="A supplier that lacks its own inputs stops too."
)
top_option = click.option(
    "--top", type=click.IntRange(min=1), metavar="N", help="Rows per list (8)."
)
horizon_option = click.option(
    "--horizon", type=DURATION, help="Count the days and money lost until then: 60, or '8 weeks'."
)
time_options = stack(
    horizon_option,
    click.option(
        "--teams",
        type=click.IntRange(min=1),
        metavar="N",
        help="With --horizon: how many suppliers can be helped at a time.",
    ),
    click.option(
        "--help-days", type=DURATION, help="Days of one team's work where help_days is not given."
    ),
)
time_limit_option = click.option(
    "--time-limit",
    type=click.FloatRange(min=0, min_open=True),
    metavar="SECONDS",
    help="Search this long, unless the plan is proven optimal sooner.",
)
draw_options = stack(
    click.option(
        "--random", type=int, metavar="N", help="N suppliers fail at random. Default: a tenth."
    ),
    click.option(
        "--targeted", type=int, metavar="N", help="The N with the most supply edges fail."
    ),
    click.option(
        "--probability",
        metavar="ATTRIBUTE",
        help="Each fails with this chance, such as 0.05 or 5%.",
    ),
    click.option("--by", metavar="ATTRIBUTE", help="One whole group fails, such as a country."),
)

# These reach a command as the keyword arguments of `rss.solve` that have the same names.
search_options = stack(
    click.option("-k", "k", type=_COUNT, metavar="K", help="Help at most this many suppliers."),
    click.option(
        "--ratio", type=click.FloatRange(0, 1), help="Help this share of the disrupted suppliers."
    ),
    click.option(
        "--budget", type=click.FloatRange(min=0), help="Spend at most this much recovery cost."
    ),
    time_options,
    theta_option,
    click.option(
        "--method",
        default="evns",
        show_default=True,
        metavar="M",
        help="evns, exact, greedy, or the paper's evns-paper, rlns, elns, evns0, degree, "
        "betweenness, ga, greedy1.",
    ),
    seed_option,
    time_limit_option,
    click.option("--include", multiple=True, metavar="NAME", help="Must be helped. Repeatable."),
    click.option("--exclude", multiple=True, metavar="NAME", help="Cannot be helped. Repeatable."),
    cascade_option,
)
