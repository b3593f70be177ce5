"""The repair that names the currency of each column of money."""

from dataclasses import replace

from rss.errors import InputError
from rss.io.cells.amounts import currency_key
from rss.io.cleaning.table_rows import UnconvertedAmounts
from rss.io.findings import Remark, WithFindings
from rss.io.join.clean_tables import BuiltNetwork
from rss.messages import input_items as messages

_LOSSES = ("unit_value", "value_per_day")  # they are added to each other
_MONEY = (*_LOSSES, "recovery_cost")


def name_currencies(built: BuiltNetwork) -> WithFindings[BuiltNetwork]:
    """Give each column of money the currency that the option, its header or its cells state."""
    network = built.network
    options = built.source.options
    roles = [role for role in _MONEY if role in network.given or role in network.items.given]
    if not roles:
        remarks = [Remark(messages.currency_has_no_money())] if options.currency else []
        return WithFindings(built, remarks)
    stated = [amounts for amounts in built.source.unconverted if amounts.role in roles]
    for amounts in stated:
        if options.currency not in (None, amounts.currency):
            raise InputError(
                messages.currency_contradicts_option(
                    _first_place(amounts), amounts.role, amounts.currency, str(options.currency)
                )
            )
    if "unit_value" in roles:
        _check_one_currency([amounts for amounts in stated if amounts.role in _LOSSES])

    at_rate_one = [currency_key(code) for code, rate in options.rates.items() if rate == 1]
    main = options.currency or (at_rate_one[0] if at_rate_one else "")
    currencies = {}
    for role in roles:
        codes = {amounts.currency for amounts in stated if amounts.role == role} or {main}
        code = codes.pop()
        if code and not codes:  # several have a doubt of their own, and no name
            currencies[role] = code
    if not currencies:
        return WithFindings(built)
    return WithFindings(replace(built, network=network.replace(currencies=currencies)))


def _check_one_currency(losses: list[UnconvertedAmounts]) -> None:
    """Check that all amounts which make up a loss are in one currency."""
    for amounts in losses[1:]:
        first = losses[0]
        if amounts.currency != first.currency:
            raise InputError(
                messages.losses_in_two_currencies(
                    _first_place(amounts), amounts.currency, _first_place(first), first.currency
                )
            )


def _first_place(amounts: UnconvertedAmounts) -> str:
    """Say where the first of some amounts stands."""
    return amounts.place.at(amounts.lines[0])
