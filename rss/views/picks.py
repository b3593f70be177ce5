"""The table of a plan's picks.

`PickColumns` defines each column once, for plans with and without a horizon. The functions below
it choose the columns for the terminal, the report and the page.

To add a column, write a method that returns it, and name it in the layouts that should have it:

    picks = PickColumns(plan, reasons, top=10)
    table = picks.table(picks.rank(), picks.supplier(), picks.cost(), picks.gain())
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from rss.views import conditions
from rss.views.phrases import cost, listed, points, width
from rss.views.reasons import helped_by, lost_without, parts_column, what_substitute_restores
from rss.views.tables import (
    COUNT,
    DAYS,
    GAIN,
    LIST,
    MONEY,
    NAME,
    NUMBER,
    POINTS_IN_WORDS,
    RANK,
    TEXT,
    AnyColumn,
    ListItem,
    TableColumn,
    TypedTable,
    cost_column,
    count_of,
    if_known,
    money_column,
    points_beside,
    units_column,
)
from rss.views.weights import restored_weight, total_weights
from rss.wording import labelled, money, with_date

if TYPE_CHECKING:
    from rss.analysis.reasons.results import Reason, Reasons
    from rss.model.network import SupplyNetwork
    from rss.model.plan import Plan

FLAGS_FOR_ALL = "--explain, or --json"
SAVINGS_ADD_UP = "Each row shows what that visit saves on top of the visits above it."
LOSS_WITHOUT = "The loss without it is what the plan would lose if only that visit were dropped."
_LINES_ON_SCREEN = 20
_NAMES_SHOWN = 3
_SPACE_BETWEEN_COLUMNS = 2


def has_costs(plan: Plan, network: SupplyNetwork | None = None) -> bool:
    """Tell whether costs are worth showing: there is a budget, or some help does not cost 1.

    Args:
        plan: Any plan.
        network: With it, the costs of all disrupted suppliers count. Without it, only the picks'.
    """
    if plan.budget is not None:
        return True
    if network is None:
        return any(pick.cost != 1 for pick in plan.suppliers)
    return bool((network.recovery_cost[network.disrupted] != 1).any())


class PickColumns:
    """The columns that a table of picks can have.

    Each method returns a list of columns. It is empty where the column does not apply, such as the
    cost where all help costs the same, so a layout can name its columns without asking first.
    """

    def __init__(self, plan: Plan, reasons: Reasons | None = None, top: int | None = None) -> None:
        """Take the first `top` picks of a plan, or all, with their reasons if those are known."""
        self._plan = plan
        self._picks = plan.suppliers[:top]
        self._reasons = reasons.suppliers[:top] if reasons else []

    def table(self, *column_lists: list[AnyColumn]) -> TypedTable:
        """Put columns side by side. Each row has the id of its supplier."""
        columns = [column for column_list in column_lists for column in column_list]
        ids = [pick.id for pick in self._picks]
        return TypedTable(columns, ids, len(self._plan.suppliers), FLAGS_FOR_ALL)

    def rank(self) -> list[AnyColumn]:
        """Give each pick's place in the plan."""
        return [TableColumn("Rank", RANK, [pick.rank for pick in self._picks])]

    def supplier(self, remarks: Sequence[str] = ()) -> list[AnyColumn]:
        """Name each supplier, with any remark of the caller's, and "forced" or "kept"."""
        labels = [labelled(pick.id, pick.name) for pick in self._picks]
        notes = [[conditions.mark(self._plan, pick.id)] for pick in self._picks]
        for own_notes, remark in zip(notes, remarks, strict=False):
            own_notes.insert(0, remark)
        return [TableColumn("Supplier", NAME, labels, notes)]

    def supplier_and_cost(self, network: SupplyNetwork) -> list[AnyColumn]:
        """Name each supplier with its cost as a note, where there is no room for a column."""
        if not has_costs(self._plan, network):
            return self.supplier()
        currency = self._plan.cost_currency
        return self.supplier([f"cost {cost(pick.cost, currency)}" for pick in self._picks])

    def name_and_town(self, towns: Mapping[str, str]) -> list[AnyColumn]:
        """Give each supplier's name without its id, and its town from a mapping by id."""
        return [
            TableColumn("Supplier", NAME, [pick.name for pick in self._picks]),
            TableColumn("Town", TEXT, [towns[pick.id] for pick in self._picks]),
        ]

    def cost(self, network: SupplyNetwork | None = None) -> list[AnyColumn]:
        """Give what each pick costs."""
        if not has_costs(self._plan, network):
            return []
        costs = [pick.cost for pick in self._picks]
        return [cost_column("Cost", costs, self._plan.cost_currency)]

    def gain(self) -> list[AnyColumn]:
        """Give the rise of the objective that each pick adds to those above it."""
        return [TableColumn("Gain", GAIN, [pick.gain for pick in self._picks])]

    def points(self) -> list[AnyColumn]:
        """Give the gain in percentage points."""
        largest = max((pick.gain for pick in self._plan.suppliers if pick.gain > 0), default=1)
        return [TableColumn("Points", points_beside(largest), [pick.gain for pick in self._picks])]

    def team(self) -> list[AnyColumn]:
        """Give the team of each visit, unless all help starts at once."""
        if not self._plan.teams:
            return []
        return [TableColumn("Team", NUMBER, [pick.team for pick in self._picks])]

    def start_and_finish(self) -> list[AnyColumn]:
        """Give the days on which each visit starts and ends."""
        return [
            TableColumn("Start", DAYS, [pick.start for pick in self._picks]),
            TableColumn("Finish", DAYS, [pick.finish for pick in self._picks]),
        ]

    def period(self) -> list[AnyColumn]:
        """Give each visit's days in one column, as in "4 to 10"."""
        periods = [f"{_day(pick.start)} to {_day(pick.finish)}" for pick in self._picks]
        return [TableColumn("Days", TEXT, periods)]

    def money_saved(self) -> list[AnyColumn]:
        """Give the money that each visit saves on top of those above it."""
        saved = [pick.saved_value for pick in self._picks]
        return money_column("Money saved", saved, self._plan.currency)

    def units_or_days_saved(self) -> list[AnyColumn]:
        """Give the units that each visit saves on top of those above it, or else the days."""
        in_units = units_column("Units saved", [pick.saved_units for pick in self._picks])
        in_days = TableColumn("Days saved", DAYS, [pick.saved_days for pick in self._picks])
        return in_units or [in_days]

    # The columns from here on need the reasons.

    def restored_count(self, header: str) -> list[AnyColumn]:
        """Count the products that each pick restores."""
        counts = [reason.restored_products for reason in self._reasons]
        return if_known(TableColumn(header, COUNT, counts))

    def restored_weight(self, network: SupplyNetwork) -> list[AnyColumn]:
        """Give the weight of the restored products, if products have weights."""
        if total_weights(network).products is None:
            return []
        weights = [restored_weight(network, reason) for reason in self._reasons]
        return [TableColumn("Their weight", MONEY, weights)]

    def restored_parts(self, network: SupplyNetwork) -> list[AnyColumn]:
        """Count the restored products, with their weight and the commonest parts as notes."""
        is_weighted = total_weights(network).products is not None
        notes = []
        for reason in self._reasons:
            weight = f"weight {money(restored_weight(network, reason))}" if is_weighted else ""
            parts = Counter(part for entry in reason.restores for part in entry.products)
            commonest_first = [part for part, _ in parts.most_common()]
            notes.append([weight, listed(commonest_first, _NAMES_SHOWN)])
        counts = [reason.restored_products for reason in self._reasons]
        return [TableColumn("Restores", count_of("product"), counts, notes)]

    def filled_count(self) -> list[AnyColumn]:
        """Count the manufacturers that each pick fills."""
        counts = [len(reason.fills) for reason in self._reasons]
        return [TableColumn("Manufacturers fully supplied", COUNT, counts)]

    def filled_names(self, room: int) -> list[AnyColumn]:
        """Name as many of the filled manufacturers as fit into `room` characters."""
        if not any(reason.fills for reason in self._reasons):
            return []
        names = [[firm.label for firm in reason.fills] for reason in self._reasons]
        return [TableColumn("Fills", TEXT, [_names_within(room, each) for each in names])]

    def filled_in_detail(self) -> list[AnyColumn]:
        """List the filled manufacturers, each with the earlier picks that it relies on too."""
        ranks = {pick.id: pick.rank for pick in self._plan.suppliers}
        lists = [_filled_items(reason, ranks) for reason in self._reasons]
        return [TableColumn("Fully supplies", LIST, lists)]

    def points_without(self) -> list[AnyColumn]:
        """Give what the score loses if one pick alone is dropped, with what then breaks."""
        changes = [-reason.without.loss for reason in self._reasons]
        notes = [lost_without(reason) for reason in self._reasons]
        return [TableColumn("Lost without it", POINTS_IN_WORDS, changes, notes)]

    def substitute(self) -> list[AnyColumn]:
        """Name the best supplier to help in each pick's place, and what that swap changes."""
        labels: list[str | None] = []
        notes: list[list[str]] = []
        for reason in self._reasons:
            if reason.substitute is None:
                labels.append(None)
                notes.append([])
            else:
                change = f"{points(-reason.substitute.loss)} points if swapped"
                labels.append(reason.substitute.label)
                notes.append([what_substitute_restores(reason), change])
        return [TableColumn("Best substitute", TEXT, labels, notes, missing="none")]

    def loss_without(self) -> list[AnyColumn]:
        """Give the money that is lost if one visit alone is dropped, else the units or days."""
        values = [reason.value_without for reason in self._reasons]
        lost_units = [reason.units_without for reason in self._reasons]
        lost_days = [reason.days_without for reason in self._reasons]
        return (
            money_column("Lost without it", values, self._plan.currency)
            or units_column("Units lost without it", lost_units)
            or if_known(TableColumn("Days lost without it", DAYS, lost_days))
        )

    def helps(self) -> list[AnyColumn]:
        """Name the parts that each visit brings back, or else whom it helps most."""
        helped = TableColumn("Helps", TEXT, [helped_by(reason) for reason in self._reasons])
        return parts_column(self._reasons) or [helped]


def _names_within(room: int, names: Sequence[str]) -> str:
    """List as many names as fit into so many characters, or else give their number."""
    for most in range(_NAMES_SHOWN, 0, -1):
        text = listed(names, most)
        if width(text) <= max(room, 0):
            return text
    return f"{len(names):,}"


def _filled_items(reason: Reason, ranks: Mapping[str, int]) -> list[ListItem]:
    """List whom a pick fills. If that is nobody, say whom a later pick needs it for."""
    if not reason.fills:
        needing_it = [firm.label for firm in reason.without.manufacturers]
        if needing_it:
            return [ListItem("none yet", f"needed for {listed(needing_it, 2)}")]
        return [ListItem("none")]
    items = []
    for firm in reason.fills:
        remarks = []
        if firm.knock_on:
            remarks.append("knock-on")
        if firm.with_picks:
            earlier_picks = [f"#{ranks[pick_id]}" for pick_id in firm.with_picks]
            remarks.append(f"with {listed(earlier_picks, _NAMES_SHOWN)}")
        items.append(ListItem(firm.label, ", ".join(remarks)))
    return items


def for_terminal(plan: Plan, reasons: Reasons | None, line: int, in_full: bool) -> TypedTable:
    """Lay out the picks for a screen that is `line` characters wide, or all of them `in_full`.

    Without a horizon, the names of the filled manufacturers get whatever room the other columns
    leave. If the table is still too wide, the suppliers' names wrap, and so fewer picks are shown.

    Args:
        plan: Any plan.
        reasons: Its reasons. Without them, the columns that need them are left out.
        line: The width of the screen.
        in_full: Whether to show every pick, however many lines that takes.
    """
    top = None if in_full else _LINES_ON_SCREEN
    if plan.horizon is not None:
        return visits_in_short(plan, reasons, top)
    picks = PickColumns(plan, reasons, top)
    supplier = picks.supplier()
    columns = picks.rank() + supplier + picks.gain() + picks.cost()
    columns += picks.restored_count("Restores")
    room = line - sum(_column_width(column) + _SPACE_BETWEEN_COLUMNS for column in columns)
    fills = picks.filled_names(room)
    room -= sum(_column_width(column) for column in fills)
    table = picks.table(columns, fills)
    if room >= 0 or in_full:
        return table
    return table.first(_rows_on_screen(supplier[0], too_wide_by=-room))


def _column_width(column: AnyColumn) -> int:
    """Return the characters that a column takes if none of its cells wraps."""
    cell_widths = [width(cell.on_one_line) for cell in column.cells()]
    return max([width(column.header), *cell_widths])


def _rows_on_screen(names: AnyColumn, too_wide_by: int) -> int:
    """Count the rows that fit the screen once long names wrap. It is at least one."""
    name_width = max(_column_width(names) - too_wide_by, 1)
    rows = lines = 0
    for cell in names.cells():
        lines += math.ceil(width(cell.on_one_line) / name_width)
        if lines <= _LINES_ON_SCREEN:
            rows += 1
    return max(rows, 1)


def for_page(network: SupplyNetwork, plan: Plan, reasons: Reasons, top: int) -> TypedTable:
    """Lay out the first picks for the page of `rss ui`."""
    if plan.horizon is not None:
        return visits_in_short(plan, reasons, top)
    picks = PickColumns(plan, reasons, top)
    return picks.table(
        picks.rank(),
        picks.supplier(),
        picks.restored_count("Products restored"),
        picks.restored_weight(network),
        picks.filled_count(),
        picks.cost(network),
    )


def for_report(network: SupplyNetwork, plan: Plan, reasons: Reasons, top: int) -> TypedTable:
    """Lay out the first picks with their reasons, for the report's main table."""
    picks = PickColumns(plan, reasons, top)
    if plan.horizon is not None:
        return _visits_with_reasons(picks)
    return picks.table(
        picks.rank(),
        picks.supplier_and_cost(network),
        picks.points(),
        picks.restored_parts(network),
        picks.filled_in_detail(),
        picks.points_without(),
        picks.substitute(),
    )


def for_appendix(plan: Plan, reasons: Reasons) -> TypedTable:
    """Lay out all picks for the end of the report. Without a horizon, give only their points."""
    picks = PickColumns(plan, reasons)
    if plan.horizon is not None:
        return _visits_with_reasons(picks)
    return picks.table(picks.supplier(), picks.points())


def for_summary(plan: Plan, towns: Mapping[str, str], top: int) -> TypedTable:
    """Lay out the ranks and names of the first picks, with their towns from a mapping by id."""
    picks = PickColumns(plan, top=top)
    remarks = [towns.get(pick.id, "") for pick in plan.suppliers[:top]]
    return picks.table(picks.rank(), picks.supplier(remarks))


def _visits_with_reasons(picks: PickColumns) -> TypedTable:
    """Lay out visits where there is room for all their columns."""
    return picks.table(_visit_columns(picks), picks.loss_without(), picks.helps())


def visits_in_short(plan: Plan, reasons: Reasons | None, top: int | None) -> TypedTable:
    """Lay out the first visits of a schedule where there is little room."""
    picks = PickColumns(plan, reasons, top)
    if _needs_loss_without(plan, reasons, top):
        return picks.table(_visit_columns(picks), picks.loss_without())
    return picks.table(_visit_columns(picks))


def _visit_columns(picks: PickColumns) -> list[AnyColumn]:
    """Choose the columns that every table of visits has."""
    who_and_when = picks.rank() + picks.supplier() + picks.team() + picks.start_and_finish()
    return who_and_when + picks.cost() + picks.money_saved() + picks.units_or_days_saved()


def _needs_loss_without(plan: Plan, reasons: Reasons | None, top: int | None) -> bool:
    """Tell whether a visit shown saves nothing until a later one, and so would look useless."""
    savings = [
        pick.saved_days if pick.saved_units is None else pick.saved_units or pick.saved_value
        for pick in plan.suppliers[:top]
    ]
    return reasons is not None and not all(savings)


def how_to_read_visits(plan: Plan, reasons: Reasons | None, table: TypedTable) -> list[str]:
    """Explain the savings in a table of visits from `for_terminal` or `for_page`."""
    if _needs_loss_without(plan, reasons, table.length):
        return [SAVINGS_ADD_UP, LOSS_WITHOUT]
    return [SAVINGS_ADD_UP]


def _day(day: float | None) -> str:
    """Write a visit's day with all its digits, and with its date if it has one."""
    return "" if day is None else with_date(f"{day:g}", day)
