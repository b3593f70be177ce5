"""Which lines and needs a model has: what help can change of the manufacturers, products and sales.

`model.py` explains jobs, needs and lines. A manufacturer that stops without help is a line. A sale
counts in one of three ways:

- A finished item with no stock is unsold for as long as its maker stands still. So the sale adds
  its worth to that line.
- A finished item with stock is a line of its own. It has one need, whose source is the maker.
- A spare part is a line of its own too. It has one need, which is supplied like a product.

An order book may list thousands of items that are built in a few ways. Lines that are built alike
always lose the same days, so they become one line with the sum of their worths.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from rss.model.alike import first_of_each, group_keys, kinds_of, row_keys
from rss.model.days import Days
from rss.model.needs import Needs
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork
from rss.model.objective import Objective
from rss.model.outage import Outage
from rss.model.stakes import stakes_of
from rss.model.transit import NO_ROUTE
from rss.solver.schedule.gaps import gets_lots

NO_LINE = -1
_FEW_LINES = 100  # They cost a search next to nothing.
_TOTALS = 3  # Days, money and units.


class LineTable(NamedTuple):
    """Some lines. The fields are `floor`, `line_worth` and `line_totals` of `ScheduleModel`."""

    floor: Numbers
    worth: Numbers
    totals: Numbers

    @classmethod
    def unreported(cls, floor: Numbers, worth: Numbers) -> "LineTable":
        """Make lines whose days add to none of a plan's totals."""
        return cls(floor, worth, np.zeros((len(floor), _TOTALS)))

    def only(self, rows: Indices) -> "LineTable":
        """Return these lines, in this order."""
        return LineTable._make(column[rows] for column in self)

    def followed_by(self, *others: "LineTable") -> "LineTable":
        """Return these lines and then the others."""
        return LineTable._make(np.concatenate(pieces) for pieces in zip(self, *others, strict=True))

    def merged(self, kind: Indices) -> "LineTable":
        """Return one line for each kind. The lines of a kind must always lose the same days."""
        first = first_of_each(kind)
        totals = np.zeros((len(first), _TOTALS))
        np.add.at(totals, kind, self.totals)
        worth = np.bincount(kind, self.worth, len(first))
        return LineTable(self.floor[first], worth.astype(float), totals)


class StockedSales(NamedTuple):
    """For each line that sells finished items from stock: that line, and its one need."""

    line: Indices
    maker_line: Indices  # The need's source.
    cover: Numbers
    latest: Numbers  # The days that the maker loses with no help.


@dataclass(frozen=True)
class OpenLoss:
    """The lines, and the needs whose late days depend on the schedule.

    Attributes:
        lines: The lines.
        line_of: For each manufacturer, its line, or `NO_LINE` if it never stops.
        needs: The needs that wait for suppliers.
        need_line: For each of those, its line.
        need_worth: For each of those, the loss for each day that it is late.
        stocked: The needs that wait for the maker of a finished item.
        fixed_loss: The loss of the products and sales that no schedule changes.
    """

    lines: LineTable
    line_of: Indices
    needs: Needs
    need_line: Indices
    need_worth: Numbers
    stocked: StockedSales
    fixed_loss: float


def open_loss(
    network: SupplyNetwork, objective: Objective, days: Days, worst: Outage, best: Outage
) -> OpenLoss:
    """List what differs between the worst case, no help, and the best, help for all on day 0."""
    makers, sales = _all_lines(network, objective, days, best)
    loss = _loss_of_manufacturers(network, objective, days, makers, (worst, best))
    if not network.has_units:
        merged = _with_alike_lines_merged(loss, objective.firms(network))
        # Merging renumbers the lines, and so changes the schedule of a seed. It must be worth that.
        saved_lines = len(loss.lines.floor) - len(merged.lines.floor)
        return merged if saved_lines > max(len(merged.lines.floor), _FEW_LINES) else loss

    counts_apart = ~_follows_its_maker(days)
    can_change = counts_apart & (worst.unsold > best.unsold)
    fixed_loss = float((sales.worth * worst.unsold)[counts_apart & ~can_change].sum())
    loss = replace(loss, fixed_loss=loss.fixed_loss + fixed_loss)
    is_spare = days.sales.line < 0
    spares = np.flatnonzero(can_change & is_spare)
    loss = _with_lone_needs(loss, days.sales.only(spares), sales.only(spares))
    loss = _with_alike_lines_merged(loss, objective.firms(network))
    return _with_stocked_sales(loss, days, np.flatnonzero(can_change & ~is_spare), sales, worst)


def _follows_its_maker(days: Days) -> Flags:
    """Flag the sales of finished items that have no stock."""
    return (days.sales.line >= 0) & (days.sales.cover == 0)


def _all_lines(
    network: SupplyNetwork, objective: Objective, days: Days, best: Outage
) -> tuple[LineTable, LineTable]:
    """Return every manufacturer as a line, with the sale that follows it, and every sale as one."""
    stakes = stakes_of(network)
    follows = _follows_its_maker(days)
    sale_worth = objective.sale_worth(network) / best.horizon
    no_days = np.zeros(len(sale_worth))
    sales = LineTable(best.unsold, sale_worth, np.c_[no_days, stakes.sale_value, stakes.sale_units])

    _, manufacturer_worth = objective.worth(network)
    worth = manufacturer_worth / best.horizon + stakes.by_maker(sale_worth * follows)
    value = stakes.line_value + stakes.by_maker(stakes.sale_value * follows)
    units = stakes.by_maker(stakes.sale_units * follows)
    makers = LineTable(best.lost, worth, np.c_[stakes.is_reported, value, units])
    return makers, sales


def _loss_of_manufacturers(
    network: SupplyNetwork,
    objective: Objective,
    days: Days,
    makers: LineTable,
    cases: tuple[Outage, Outage],
) -> OpenLoss:
    """List the manufacturers that stop, and their needs. `cases` are the worst and the best."""
    worst, best = cases
    product_worth = objective.worth(network)[0] / worst.horizon
    may_stop_its_line = worst.late > best.lost[network.required_by]
    is_need = (worst.late > best.late) & (may_stop_its_line | (product_worth > 0))
    products = np.flatnonzero(is_need)
    stopped = np.flatnonzero(worst.lost > 0)
    line_of = np.full(len(worst.lost), NO_LINE)
    line_of[stopped] = np.arange(len(stopped))

    # A need with lots becomes several, of which the latest counts. Only a line can say that.
    needs_own_line = is_need & (product_worth > 0) & gets_lots(days.products, days.cut_off)
    nothing = np.empty(0, np.int64)
    loss = OpenLoss(
        lines=makers.only(stopped),
        line_of=line_of,
        needs=days.products.only(products),
        need_line=line_of[network.required_by[products]],
        need_worth=np.where(needs_own_line, 0.0, product_worth)[products],
        stocked=StockedSales(nothing, nothing, np.empty(0), np.empty(0)),
        fixed_loss=float((product_worth * worst.late)[~is_need].sum()),
    )
    alone = np.flatnonzero(needs_own_line)
    own_lines = LineTable.unreported(best.late[alone], product_worth[alone])
    return _with_lone_needs(loss, days.products.only(alone), own_lines)


def _with_lone_needs(loss: OpenLoss, needs: Needs, lines: LineTable) -> OpenLoss:
    """Add some needs, each of which is the only one of a new line."""
    count = len(needs.cover)
    if count == 0:
        return loss
    earlier = loss.needs
    route = np.where(needs.route == NO_ROUTE, NO_ROUTE, needs.route + len(earlier.routes))
    all_needs = Needs(
        cover=np.r_[earlier.cover, needs.cover],
        shares=csr_array(vstack([earlier.shares, needs.shares])),
        route=np.r_[earlier.route, route],
        routes=earlier.routes + needs.routes,
    )
    return replace(
        loss,
        lines=loss.lines.followed_by(lines),
        needs=all_needs,
        need_line=np.r_[loss.need_line, len(loss.lines.floor) + np.arange(count)],
        need_worth=np.r_[loss.need_worth, np.zeros(count)],
    )


def _with_alike_lines_merged(loss: OpenLoss, firms: Indices) -> OpenLoss:
    """Merge the lines that have the same floor and the same needs, and that supply nobody.

    Args:
        loss: The lines and their needs.
        firms: For each supplier, the manufacturer whose stop stops it too, or -1.
    """
    needs = loss.needs
    line_count = len(loss.lines.floor)
    need_kind = kinds_of(row_keys(needs.shares), needs.route, needs.cover)
    way_of_building = group_keys(loss.need_line, need_kind, line_count)

    selling_lines = loss.line_of[firms[firms >= 0]]
    selling_lines = selling_lines[selling_lines != NO_LINE]
    seller = np.full(line_count, NO_LINE)
    seller[selling_lines] = selling_lines
    new_line = kinds_of(seller, way_of_building, loss.lines.floor)

    new_need = kinds_of(new_line[loss.need_line], need_kind)
    first_need = first_of_each(new_need)
    return replace(
        loss,
        lines=loss.lines.merged(new_line),
        line_of=np.append(new_line, NO_LINE)[loss.line_of],  # `NO_LINE` picks the added one.
        needs=needs.only(first_need),
        need_line=new_line[loss.need_line[first_need]],
        need_worth=np.bincount(new_need, loss.need_worth, len(first_need)).astype(float),
    )


def _with_stocked_sales(
    loss: OpenLoss, days: Days, chosen: Indices, sales: LineTable, worst: Outage
) -> OpenLoss:
    """Add the chosen sales of finished items. Those with the same maker's line and cover merge."""
    maker = days.sales.line[chosen]
    cover = days.sales.cover[chosen]
    kind = kinds_of(loss.line_of[maker], cover)
    first = first_of_each(kind)
    stocked = StockedSales(
        line=len(loss.lines.floor) + np.arange(len(first)),
        maker_line=loss.line_of[maker[first]],
        cover=cover[first],
        latest=worst.lost[maker[first]],
    )
    lines = loss.lines.followed_by(sales.only(chosen).merged(kind))
    return replace(loss, lines=lines, stocked=stocked)
