"""The flags that say how to read a source. `rss load` has them, and each command with --input."""

import functools

import click

from rss.arguments import ROW_FILTER
from rss.cli.options import Callback, stack
from rss.messages import commands as messages
from rss.model.columns import COLUMNS, ITEM_ROLES

# The value of each flag is named after its argument of `rss.read`, with this in front. That keeps
# it apart from a command's own flags, such as the `keep` of `rss optimize`.
_PREFIX = "read_"
_NOT_GIVEN: tuple[object, ...] = (None, False, (), {})


def parse_row_filters(
    ctx: click.Context, param: click.Parameter, texts: tuple[str, ...]
) -> dict[str, list[str]]:
    """Turn texts such as "Status=Active" and "Valid to<today" into the values for each column."""
    filters: dict[str, list[str]] = {}
    for text in texts:
        parts = ROW_FILTER.fullmatch(text)
        if parts is None:
            raise click.BadParameter(messages.row_filter_flag_is_malformed())
        column = parts["column"].strip()
        filters.setdefault(column, []).append(parts["value"])
    return filters


def _parse_roles(
    ctx: click.Context, param: click.Parameter, texts: tuple[str, ...]
) -> dict[str, str]:
    """Turn texts such as "recovery_cost=Cost" into the column of each role."""
    columns: dict[str, str] = {}
    for text in texts:
        role, equals_sign, column = text.partition("=")
        role = role.strip()
        if not equals_sign or role in columns:
            raise click.BadParameter(messages.column_flag_is_malformed())
        columns[role] = column
    return columns


def _parse_rates(
    ctx: click.Context, param: click.Parameter, texts: tuple[str, ...]
) -> dict[str, float]:
    """Turn texts such as "JPY=0.0062" into the rate of each currency."""
    rates = {}
    for text in texts:
        currency, _, rate = text.partition("=")
        try:
            rates[currency] = float(rate)
        except ValueError:
            raise click.BadParameter(messages.rate_flag_is_malformed()) from None
    return rates


_column_flags = stack(
    click.option(
        "--manufacturer",
        "read_manufacturer",
        metavar="COL",
        multiple=True,
        help="Column of the buyer. A COL is a header, a position like '#3', @file, @sheet, "
        "or a constant like '=Plant A'. Repeat it to join columns.",
    ),
    click.option(
        "--product",
        "read_product",
        metavar="COL",
        multiple=True,
        help="Column of the part, or @supplier if there is none. Repeat it to join columns.",
    ),
    click.option(
        "--supplier",
        "read_supplier",
        metavar="COL",
        multiple=True,
        help="Column of the seller. Repeatable.",
    ),
    click.option(
        "--site",
        "read_site",
        metavar="COL",
        help="Column of the seller's location: each is a supplier.",
    ),
    click.option(
        "--column",
        "read_columns",
        metavar="ROLE=COL",
        multiple=True,
        callback=_parse_roles,
        help=f"Column of {', '.join(dict.fromkeys([*COLUMNS, *ITEM_ROLES]))}, "
        "spend (summed into weights) or supplier_<attribute>. Repeatable.",
    ),
)
_source_flags = stack(
    click.option(
        "--loader",
        "read_loader",
        metavar="NAME|FILE",
        help="A loader file that describes the source.",
    ),
    click.option(
        "--sheet",
        "read_sheet",
        metavar="S",
        multiple=True,
        help="Read only this sheet. Repeatable.",
    ),
    click.option(
        "--table",
        "read_table",
        metavar="NAME",
        multiple=True,
        help="Table of a SQL database. Repeatable.",
    ),
    click.option(
        "--query",
        "read_query",
        metavar="SQL",
        help="Query of a SQL database. Password: RSS_SQL_PASSWORD.",
    ),
)
_cell_flags = stack(
    click.option(
        "--encoding",
        "read_encoding",
        metavar="E",
        help="Code page of text files, such as cp1252 or cp932.",
    ),
    click.option(
        "--separator",
        "read_separator",
        metavar="C",
        help="What separates the cells, if it is not detected.",
    ),
    click.option(
        "--decimal",
        "read_decimal",
        metavar=".|,",
        help="The decimal mark, which settles what 1,234 means.",
    ),
    click.option(
        "--unused",
        "read_unused",
        metavar="COL",
        multiple=True,
        help="Do not read the column with this header. Repeatable.",
    ),
    click.option(
        "--missing",
        "read_missing",
        metavar="TEXT",
        multiple=True,
        help="Read as an empty cell. Repeatable.",
    ),
    click.option(
        "--split",
        "read_split",
        metavar="TEXT",
        multiple=True,
        help="What separates several suppliers in one cell; '\\n' is a line break. Repeatable.",
    ),
)
_row_flags = stack(
    click.option(
        "--keep",
        "read_keep",
        metavar="COL=VALUE",
        multiple=True,
        callback=parse_row_filters,
        help="Read only rows with this value. Repeatable.",
    ),
    click.option(
        "--drop",
        "read_drop",
        metavar="COL=VALUE",
        multiple=True,
        callback=parse_row_filters,
        help="Leave out such rows; for dates, 'COL<today'. Repeatable.",
    ),
    click.option(
        "--rate",
        "read_rates",
        metavar="CURRENCY=RATE",
        multiple=True,
        callback=_parse_rates,
        help="What one unit is worth in the main currency. Repeatable.",
    ),
    click.option(
        "--currency",
        "read_currency",
        metavar="CODE",
        help="The currency of all money, such as USD, if the tables do not say.",
    ),
    click.option(
        "--counted-on",
        "read_counted_on",
        metavar="DATE",
        help="The day of the stock and the shipments, if no column says. Default: today.",
    ),
    click.option(
        "--numbering",
        "read_numbering",
        type=click.Choice(["shared", "separate"]),
        help="Whether a vendor and a plant with one number are one firm.",
    ),
    click.option(
        "--no-header",
        "read_no_header",
        is_flag=True,
        help="The first row is data; name columns by position.",
    ),
    click.option(
        "--fill-down",
        "read_fill_down",
        is_flag=True,
        help="An empty manufacturer or product is the one above.",
    ),
    click.option(
        "--ignore-extra-cells",
        "read_ignore_extra_cells",
        is_flag=True,
        help="Accept rows that are longer than the header.",
    ),
    click.option(
        "--exact-names",
        "read_exact_names",
        is_flag=True,
        help="Keep apart names that differ in case or spacing.",
    ),
)


def read_options(command: Callback) -> Callback:
    """Add the reading flags. The command gets the given ones as `read_arguments`.

    That is a `rss.loading.ReadArguments`, such as {"sheet": ("Orders",), "fill_down": True}.
    """

    @functools.wraps(command)
    def call_with_arguments(**values: object) -> None:
        """Part the values of the reading flags from those of the command's own."""
        read_arguments = {}
        others = {}
        for name, value in values.items():
            if not name.startswith(_PREFIX):
                others[name] = value
            elif value not in _NOT_GIVEN:
                read_arguments[name.removeprefix(_PREFIX)] = value
        command(read_arguments=read_arguments, **others)

    return stack(_column_flags, _source_flags, _cell_flags, _row_flags)(call_with_arguments)
