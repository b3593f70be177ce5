"""The repair that leaves out the rows which sum up others.

A total would count as a part with no supplier, or as a second source. It is known by a word such
as "Subtotal", by an amount that is the sum of the rows above, or by both. Where the signs do not
agree, the row stays and gets a doubt: a supplier may be called Total.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import polars as pl

from rss.io.cells.text import text_of
from rss.io.cells.total_labels import TotalLabels, total_labels
from rss.io.cells.totals import ROUNDING, as_summand, is_surely_total
from rss.io.cleaning.skipping import skip_rows
from rss.io.cleaning.table_rows import TableRows
from rss.io.detect.column_roles import ITEM_TABLES, ROW_KIND, VALUE_TABLES
from rss.io.findings import Finding, Suspicion, WithFindings
from rss.io.options import NAME_ROLES
from rss.io.rows import (
    LINE,
    among,
    distinct,
    distinct_values,
    emptied,
    looked_up,
    unpacked,
    where,
)
from rss.messages import input_rows as messages
from rss.messages.findings import AllNames
from rss.model.network import Flags, Numbers

_LEAST_GROUPS_CLOSED = 0.9  # the share of all groups that an unknown word for a total must end


def skip_totals(rows: TableRows) -> WithFindings[TableRows]:
    """Leave out the rows that are totals. The names must still be as the source has them."""
    frame = rows.frame
    roles = [role for role in NAME_ROLES if role in rows.table.layout.columns]
    if not roles or frame.is_empty() or ROW_KIND in frame:
        return WithFindings(rows)
    amounts = [frame[name] for name in rows.evidence("amount")]
    if "spend" in frame:
        amounts.append(frame["spend"])
    name_columns = [_distinct_texts(frame[role]) for role in roles]
    labels = {
        role: total_labels(cells, name_columns)
        for role, cells in zip(roles, name_columns, strict=True)
    }
    if not amounts and not any(own.likely or own.beside_other_text for own in labels.values()):
        return WithFindings(rows)  # most tables

    findings: list[Finding] = []
    is_total = _TotalFinder(rows, labels, amounts).find().into(findings)
    rows = skip_rows(rows, pl.Series(is_total), "a total").into(findings)
    return WithFindings(rows, findings)


def _distinct_texts(cells: pl.Series) -> pl.Series:
    """Return the distinct cells of a column in any order, which is faster than `distinct`."""
    return cells.unique().drop_nulls().cast(pl.String)


def _without_blanks(cells: pl.Series) -> pl.Series:
    """Empty the cells that hold only spaces."""
    texts = _distinct_texts(cells)
    return emptied(cells, texts.filter(texts.str.strip_chars() == ""))


class _TotalFinder:
    """Finds the totals of one table. Each array in it has a flag for each row."""

    def __init__(
        self, rows: TableRows, labels: dict[str, TotalLabels], amounts: list[pl.Series]
    ) -> None:
        """Prepare the signs that all the tests share.

        Args:
            rows: The table's rows, with the names as the source has them.
            labels: The words for a total in each column of names, in the order of NAME_ROLES.
            amounts: The columns that a total may sum.
        """
        self._rows = rows
        self._labels = labels
        self._roles = list(labels)
        self._has_amounts = bool(amounts)
        self._names = rows.frame.select(_without_blanks(rows.frame[role]) for role in labels)
        self._sums = _Sums(self._names, amounts)
        self._unsupplied = self._rows_without_supplier()
        self._labelled = {
            role: self._named(role, own.likely) for role, own in labels.items() if own.likely
        }
        # Rows that may be totals, and so are no part of the data that a total sums.
        self._suspect = np.any([self._unsupplied, *self._labelled.values()], axis=0)

    def find(self) -> WithFindings[Flags]:
        """Tell for each row whether it is a total, from the surest sign to the weakest."""
        findings: list[Finding] = []
        found = self._labelled_and_incomplete()
        has_several_names = len(self._roles) > 1
        can_test_sums = self._has_amounts and has_several_names and "supplier" in self._roles
        if can_test_sums and (self._unsupplied & ~found).any():
            found |= self._sums_without_supplier(found)
        if self._rows.options.exact_names or not has_several_names:
            return WithFindings(found)
        for role, labelled in self._labelled.items():
            found |= self._labelled_but_complete(role, labelled & ~found).into(findings)
        if can_test_sums:
            found |= self._labelled_in_an_unknown_language()
        return WithFindings(found, findings)

    def _none(self) -> Flags:
        """Flag no row."""
        return np.zeros(len(self._names), bool)

    def _named(self, role: str, texts: list[str]) -> Flags:
        """Flag the rows whose name in a role is one of the texts."""
        if not texts:
            return self._none()
        return among(self._names[role], pl.Series(texts)).to_numpy()

    def _rows_without_supplier(self) -> Flags:
        """Flag the rows in which every column of suppliers is blank, if there is any."""
        blanks = []
        for name in self._rows.supplier_columns:
            if name in self._names:
                blanks.append(self._names[name].is_null().to_numpy())
            elif name != "supplier":  # a constant is not a column of the source
                blanks.append(_without_blanks(self._rows.frame[name]).is_null().to_numpy())
        return np.all(blanks, axis=0) if blanks else self._none()

    def _labelled_and_incomplete(self) -> Flags:
        """Flag the rows that have a word for a total, and lack one of their names."""
        buyer_and_part = [role for role in self._roles if role != "supplier"]
        incomplete = self._unsupplied.copy()
        if not self._rows.options.fill_down:
            for role in buyer_and_part:
                incomplete |= self._names[role].is_null().to_numpy()
        elif {"product", "supplier"} <= set(self._roles):  # unless it heads the rows below
            heads_rows = np.append(self._unsupplied[1:], False)
            incomplete |= self._names["product"].is_null().to_numpy() & ~heads_rows
        found = self._none()
        for labelled in self._labelled.values():
            found |= labelled & incomplete
        # In a side table, a total has no name to lack.
        if self._rows.table.layout.kind in (*VALUE_TABLES, *ITEM_TABLES):
            for role in buyer_and_part:
                found |= self._named(role, self._labels[role].alone)
        return found

    def _sums_without_supplier(self, found: Flags) -> Flags:
        """Flag the rows with no supplier whose amount is a sum, and that show one more sign."""
        is_sum, sums_several = self._sums.matches(self._suspect)
        # A need with no supplier may have an amount too, which a total below it then includes.
        is_need = self._unsupplied & ~(is_sum | found | self._sums.repeats_names())
        if is_need.any():
            with_needs = self._sums.matches(self._suspect & ~is_need)
            is_sum |= with_needs.is_sum & ~is_need
            sums_several |= with_needs.sums_several & ~is_need
        candidates = self._unsupplied & is_sum
        chosen = self._none()
        for role, own in self._labels.items():
            chosen |= candidates & self._named(role, own.beside_other_text)
        for alike in self._rows_by_added_text(self._unsupplied & ~(found | chosen)):
            if len(alike) > 1 and is_sum[alike].all() and sums_several[alike].any():
                chosen[alike] = True
        return chosen | (candidates & self._sums.repeats_names())

    def _rows_by_added_text(self, chosen: Flags) -> list[list[int]]:
        """Group the chosen rows that add one text to the name above, as "Bearing yhteensä" does."""
        numbers = np.flatnonzero(chosen).tolist()
        rows_by_text = defaultdict(list)
        for cells in self._names.drop("supplier"):
            supplied = cells.cast(pl.String).scatter(np.flatnonzero(self._unsupplied), None)
            names = unpacked(cells.filter(chosen))
            names_above = unpacked(supplied.forward_fill().filter(chosen))
            for number, name, name_above in zip(numbers, names, names_above, strict=True):
                added = text_of(name).replace(text_of(name_above), "", 1)
                if added != text_of(name) and added.strip().replace(" ", "").isalpha():
                    rows_by_text[added].append(number)
        return list(rows_by_text.values())

    def _labelled_but_complete(self, role: str, labelled: Flags) -> WithFindings[Flags]:
        """Flag the totals among complete rows, where the word may also be a real name.

        "Subtotal" is enough by itself. "Total" needs amounts that are sums. With no amounts, it
        gets a doubt if it always stands last in its group.

        Args:
            role: The column of names that has the word.
            labelled: The rows that have it, and are not known to be totals yet.
        """
        if not labelled.any():
            return WithFindings(labelled)
        sure = where(self._names[role], is_surely_total).to_numpy() & labelled
        unsure = labelled & ~sure
        if not unsure.any():
            return WithFindings(labelled)
        is_sum, sums_several = self._sums.matches(self._suspect)
        # One row that equals the one row above it may be chance.
        is_no_chance = (sums_several & self._suspect).any() or unsure.sum() > 1
        if is_sum[unsure].all() and is_no_chance:
            return WithFindings(labelled)
        if is_sum[unsure].any():
            return WithFindings(sure, [self._doubt(role, unsure)])
        if self._sums.has_amounts(unsure):  # they are no sums, so the word is a name
            return WithFindings(sure)
        if self._sums.closes_a_group(role, self._suspect)[unsure].all():
            return WithFindings(sure, [self._doubt(role, unsure)])
        return WithFindings(sure)

    def _doubt(self, role: str, unsure: Flags) -> Suspicion:
        """Return the doubt about rows that are kept, though their name may stand for a total."""
        names = distinct_values(self._names[role].filter(unsure))
        return Suspicion(
            kind="total",
            seen=messages.names_may_stand_for_a_total(role, AllNames()),
            assumed=messages.possible_total_counts_as_real(role),
            fix=messages.drop_the_totals(),
            effect="false_source" if role == "supplier" else "rows",
            source=self._rows.place.label,
            unit=self._rows.place.unit,
            lines=self._rows.frame[LINE].filter(unsure).to_list(),
            role=role,
            names=[text_of(name) for name in names],
        )

    def _labelled_in_an_unknown_language(self) -> Flags:
        """Flag the rows of a "supplier" that ends each of its groups with the group's sum."""
        suppliers = self._names["supplier"]
        is_last = self._sums.closes_a_group("supplier", self._suspect) & ~self._suspect
        last_suppliers = suppliers.filter(is_last).drop_nulls()
        if last_suppliers.is_empty():
            return self._none()
        label = last_suppliers.mode().sort()[0]
        own = (suppliers == label).fill_null(False).to_numpy()
        totals = own | self._suspect
        if (last_suppliers == label).sum() != own.sum():
            return self._none()
        if own.sum() < max(2, _LEAST_GROUPS_CLOSED * self._sums.count_groups(totals)):
            return self._none()
        is_sum, sums_several = self._sums.matches(totals)
        # Quotas of 25, 25 and 50 add up too, but to the same figure each time.
        varies = any(len(np.unique(numbers[own])) > 1 for numbers in self._sums.numbers)
        if is_sum[own].all() and sums_several[own].any() and varies:
            return own
        return self._none()


class _SumMatches(NamedTuple):
    """The rows whose amount is the sum of the group above, and those that sum several rows."""

    is_sum: Flags
    sums_several: Flags


class _Sums:
    """Tests amounts against the rows above them. A *group* is a run of rows with the same names.

    The argument `totals` holds the rows that are suspected, and so belong to no group.
    """

    def __init__(self, names: pl.DataFrame, amounts: list[pl.Series]) -> None:
        """Take the columns of names, in the order of NAME_ROLES, and the columns of amounts."""
        self._names = names
        self._amounts = amounts
        self._need = names.columns[:-1]  # without the supplier

    @cached_property
    def numbers(self) -> list[Numbers]:
        """Each column of amounts as numbers, with 0 for any other cell."""
        columns = []
        for cells in self._amounts:
            texts = distinct(cells)
            numbers = pl.Series([as_summand(cell) for cell in unpacked(texts)], dtype=pl.Float64)
            columns.append(looked_up(cells, texts, numbers).fill_null(0).to_numpy())
        return columns

    def has_amounts(self, chosen: Flags) -> bool:
        """Tell whether any of the chosen rows has an amount."""
        return any(numbers[chosen].any() for numbers in self.numbers)

    def repeats_names(self) -> Flags:
        """Flag the rows whose manufacturer and product are empty, or those of the row above."""
        no_totals = np.zeros(len(self._names), bool)
        return ~self._group_starts(self._need, no_totals)

    def count_groups(self, totals: Flags) -> int:
        """Count the groups of rows with one manufacturer and product."""
        return int(self._group_starts(self._need, totals).sum())

    def closes_a_group(self, role: str, totals: Flags) -> Flags:
        """Flag the rows whose other names are those of the row above, but not of the next."""
        other_roles = [other for other in self._names.columns if other != role]
        starts = self._group_starts(other_roles, np.zeros_like(totals))
        next_is_apart = np.append((starts | totals)[1:], True)
        return next_is_apart & ~starts

    def matches(self, totals: Flags) -> _SumMatches:
        """Find the rows in which an amount is the sum of its group so far, by any grouping.

        With the amounts 100, 50, 150 and the last row among `totals`, that row is a sum of
        several. With 70, 70 the second is a sum too, but of one row only, which proves less.
        """
        row_numbers = np.arange(len(totals))
        data_rows_above = np.append(0, np.cumsum(~totals))
        is_sum = np.zeros_like(totals)
        sums_several = np.zeros_like(totals)
        for starts in self._groupings(totals):
            group_start = np.maximum.accumulate(np.where(starts, row_numbers, 0))
            group_size = data_rows_above[:-1] - data_rows_above[group_start]
            for numbers in self.numbers:
                sum_above = np.append(0, np.cumsum(np.where(totals, 0, numbers)))
                group_sum = sum_above[:-1] - sum_above[group_start]
                fits = (abs(group_sum - numbers) < ROUNDING) & (numbers != 0)
                is_sum |= fits
                sums_several |= fits & (group_size > 1)
        return _SumMatches(is_sum, sums_several)

    def _groupings(self, totals: Flags) -> list[Flags]:
        """Return where the groups start, for each way in which a report may sum its rows."""
        roles = self._names.columns
        since_the_last_total = ~totals & np.append(True, totals[:-1])
        whole_table = self._group_starts([], totals)
        by_first_two_names = self._group_starts(roles[:2], totals)
        by_each_name = [self._group_starts([role], totals) for role in roles]
        return [since_the_last_total, whole_table, by_first_two_names, *by_each_name]

    def _group_starts(self, roles: Sequence[str], totals: Flags) -> Flags:
        """Flag the first row of data, and each at which one of these names changes."""
        data = np.flatnonzero(~totals)
        starts = np.zeros(len(totals), bool)
        starts[data[:1]] = True
        for role in roles:
            names = self._names[role].gather(data).forward_fill()
            codes = names.to_physical().fill_null(0).to_numpy()
            starts[data[1:]] |= np.diff(codes) != 0
        return starts
