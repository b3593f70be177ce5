"""The flags that several commands share, and the types in which a command receives them.

Most flags have the name of an argument of the public function that the command calls. A command
takes those as `**options: Unpack[SomeOptions]` and passes them on whole, so that the type checker
compares them with that function. Flags that rss.cli acts on itself are `bundled` into a dataclass.
"""

import dataclasses
import functools
from collections.abc import Callable
from typing import TypedDict

import click

from rss.arguments import DEFAULT_THETA
from rss.errors import UsageError, message_of
from rss.model.dates import horizon_of
from rss.model.today import current_day

# The function of a command, which click calls with a keyword argument for each flag.
Callback = Callable[..., None]
Decorator = Callable[[Callback], Callback]

COUNT = click.IntRange(min=0)
POSITIVE_COUNT = click.IntRange(min=1)
SECONDS = click.FloatRange(min=0, min_open=True)


class _DaysType(click.ParamType):  # type: ignore[type-arg]
    """The type of a flag that takes days, written as 60 or as "8 weeks"."""

    name = "days"

    def convert(
        self, value: object, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        """Return the number of days."""
        from rss.model.durations import parse_days

        try:
            return parse_days(str(value))
        except UsageError as error:
            self.fail(message_of(error), param, ctx)


def stack(*decorators: Decorator) -> Decorator:
    """Make one decorator of several. The help lists their flags in the order given."""

    def decorate(command: Callback) -> Callback:
        """Apply them as if they were written above the command, the last one first."""
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def bundled(argument: str, record: type, *options: Decorator) -> Decorator:
    """Add several flags to a command, and hand it their values as one dataclass.

    Args:
        argument: The name under which the command takes the dataclass.
        record: The dataclass. Each of its fields has the name of one flag's value.
        *options: The decorators that declare the flags.
    """

    def decorate(command: Callback) -> Callback:
        """Wrap the command, and declare the flags on the wrapper."""

        @functools.wraps(command)
        def call_with_record(**values: object) -> None:
            """Move the flags' values into the dataclass, and pass the others on as they are."""
            own = {field.name: values.pop(field.name) for field in dataclasses.fields(record)}
            values[argument] = record(**own)
            command(**values)

        return stack(*options)(call_with_record)

    return decorate


def top_option(help_text: str) -> Decorator:
    """Declare --top. The help says how many rows the command shows without it."""
    return click.option("--top", type=POSITIVE_COUNT, metavar="N", help=help_text)


json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
seed_option = click.option(
    "--seed", type=COUNT, default=0, metavar="N", help="Equal seeds give equal results."
)
time_limit_option = click.option(
    "--time-limit",
    type=SECONDS,
    metavar="SECONDS",
    help="Search this long, unless the plan is proven optimal sooner.",
)


class ObjectiveOptions(TypedDict):
    """The values of --theta, --cascade and --horizon, which say how damage is counted."""

    theta: float
    cascade: bool
    horizon: float | None


def _theta_or_default(ctx: click.Context, param: click.Parameter, theta: float | None) -> float:
    """Return DEFAULT_THETA if --theta is not given.

    The API tells that object from a given 0.5. As click's `default` it would become a plain float.
    """
    return DEFAULT_THETA if theta is None else theta


theta_option = click.option(
    "--theta",
    type=click.FloatRange(0, 1),
    callback=_theta_or_default,
    help="Weight of product availability against manufacturer filling. Default: 0.5; "
    "with --horizon and money or sales, 0.",
)
cascade_option = click.option(
    "--cascade",
    is_flag=True,
    help="A supplier that lacks its own inputs stops too. With units, always.",
)


def horizon_option(command: Callback) -> Callback:
    """Declare --horizon and --until. The command gets either as `horizon`."""

    @functools.wraps(command)
    def call_with_days(horizon: float | None, until: str | None, **values: object) -> None:
        """Turn the date into days from today."""
        if until is not None:
            horizon = horizon_of(horizon, until, current_day())
        command(horizon=horizon, **values)

    return stack(
        click.option(
            "--horizon",
            type=_DaysType(),
            help="Count the days, units and money lost until then: 60, or '8 weeks'.",
        ),
        click.option("--until", metavar="DATE", help="The same until a date, such as 2027-04-30."),
    )(call_with_days)


spread_option = click.option(
    "--spread",
    metavar="FRACTION",
    help="With --horizon: give the range of the loss if each time may be off by this much: 50%.",
)


class TeamOptions(TypedDict):
    """The values of --teams and --help-days, which limit the help over a horizon."""

    teams: int | None
    help_days: float | None


team_options = stack(
    click.option(
        "--teams",
        type=POSITIVE_COUNT,
        metavar="N",
        help="With --horizon: how many suppliers can be helped at a time.",
    ),
    click.option(
        "--help-days",
        type=_DaysType(),
        help="Days of one team's work where help_days is not given.",
    ),
)


class QuestionOptions(ObjectiveOptions, TeamOptions):
    """The values of `question_options`: the arguments of `rss.solve` and `Graph.optimize`."""

    k: int | None
    ratio: float | None
    budget: float | None
    method: str
    seed: int
    time_limit: float | None
    include: tuple[str, ...]
    exclude: tuple[str, ...]
    net: bool
    spread: str | None


def count_caps(question: QuestionOptions) -> int:
    """Count how many of -k, --ratio and --budget are given."""
    caps = (question["k"], question["ratio"], question["budget"])
    return sum(cap is not None for cap in caps)


def asks_for_a_plan(question: QuestionOptions) -> bool:
    """Tell whether enough is given for a search: -k, --ratio, --budget or --horizon."""
    return count_caps(question) > 0 or question["horizon"] is not None


def speaks_of_days(question: QuestionOptions) -> bool:
    """Tell whether a flag is given that needs a horizon, such as --teams."""
    values = (question["teams"], question["help_days"], question["spread"])
    return question["net"] or any(value is not None for value in values)


question_options = stack(
    click.option("-k", "k", type=COUNT, metavar="K", help="Help at most this many suppliers."),
    click.option(
        "--ratio", type=click.FloatRange(0, 1), help="Help this share of the disrupted suppliers."
    ),
    click.option(
        "--budget", type=click.FloatRange(min=0), help="Spend at most this much recovery cost."
    ),
    horizon_option,
    team_options,
    click.option("--net", is_flag=True, help="With --horizon: the least sum of loss and cost."),
    spread_option,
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


class ParallelOptions(TypedDict):
    """The values of --jobs and --scheduler, which say where independent runs are made."""

    jobs: int | None
    scheduler: str | None


parallel_options = stack(
    click.option(
        "--jobs", type=POSITIVE_COUNT, metavar="N", help="Worker processes. Default: one per core."
    ),
    click.option(
        "--scheduler", metavar="ADDRESS", help="Run on this Dask cluster (needs the dask extra)."
    ),
)
