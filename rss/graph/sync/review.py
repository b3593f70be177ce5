"""Judge a difference before a load writes it.

A `Difference` compares the stored network with the input. Two questions about it are answered
here: whether replacing would lose too much, and whether a disrupted supplier has only been renamed.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from rss.graph.sync.difference import Difference, inverse, part_names
from rss.messages import graph_loads as messages
from rss.messages.graph_changes import merge_command
from rss.model.names import near
from rss.model.network import Indices, has_no_source, sold_by
from rss.model.result import Record
from rss.wording import labelled

_LARGE_SHARE = 0.2  # of the supply rows, or of the manufacturers
_FEW_ROWS = 3  # an edit by hand, whatever its share of a small network
_TAKEOVERS_WARNED_OF = 20


def newly_left_out(left_out: Sequence[str], never_read: Sequence[str]) -> list[str]:
    """Return those parts of an input that were not read, and that earlier loads did read.

    Each is a phrase such as "march.csv: 1 row with no product". A newer export often has another
    file name, so that name does not count. The name of a sheet does.
    """

    def without_file_name(phrase: str) -> str:
        """Return the reason alone, unless the phrase is about a sheet."""
        if phrase.startswith("sheet "):
            return phrase
        return phrase.partition(": ")[2] or phrase

    unmatched = Counter(without_file_name(each) for each in never_read if each not in left_out)
    new = []
    for phrase in left_out:
        if phrase in never_read:
            continue
        unmatched[without_file_name(phrase)] -= 1
        if unmatched[without_file_name(phrase)] < 0:
            new.append(phrase)
    return new


def replace_refusal(name: str, difference: Difference, left_out: Sequence[str]) -> str | None:
    """Say why the stored network should not be replaced unasked, or return None if it may be.

    `left_out` names the files, sheets or rows that were not read.
    """
    stored = difference.stored
    counts = stored.counts()
    losses = [
        (kind, len(matched.gone), counts[kind])
        for kind, matched in difference.by_kind.items()
        if len(matched.gone)
    ]
    if not losses or not (left_out or _loses_a_large_share(difference)):
        return None
    manufacturers = [stored.manufacturer_names[index] for index in difference.manufacturers.gone]
    disrupted = [stored.supplier_names[index] for index in _gone_while_disrupted(difference)]
    return messages.replace_would_lose_too_much(name, left_out, losses, manufacturers, disrupted)


def _loses_a_large_share(difference: Difference) -> bool:
    """Tell whether many manufacturers or many supply rows would go.

    A supply row is a supply edge, or a product that has none.
    """
    stored = difference.stored
    gone_products = difference.products.gone
    gone_manufacturers = len(difference.manufacturers.gone)
    has_no_supplier = has_no_source(stored)
    gone_rows = len(difference.edges.gone) + int(has_no_supplier[gone_products].sum())
    all_rows = stored.supplies.nnz + int(has_no_supplier.sum())
    if gone_manufacturers and gone_manufacturers >= _LARGE_SHARE * len(stored.manufacturers):
        return True
    # Taking 2 rows out of a table of 8 is a quarter of it, but is no sign of a cut-off file.
    most_products_stay = 2 * len(gone_products) < len(stored.products)
    is_small_edit = not gone_manufacturers and gone_rows <= _FEW_ROWS and most_products_stay
    if is_small_edit:
        return False
    return gone_rows >= _LARGE_SHARE * all_rows


def _gone_while_disrupted(difference: Difference) -> list[int]:
    """Return the stored positions of the disrupted suppliers that the input lacks."""
    gone = difference.suppliers.gone
    return gone[difference.stored.disrupted[gone]].tolist()


@dataclass(frozen=True)
class Takeover(Record):
    """A likely renaming: a disrupted supplier that an input lacks, and a new one with its products.

    They may be one firm under two names. The new name would then wrongly count as operating.
    """

    stopped: str  # the id of the disrupted supplier
    new: str  # and that of the new one
    products: int  # of the stopped one
    taken: int  # those of them that the new one supplies
    command: str  # merges the two


def find_takeovers(name: str, difference: Difference) -> list[Takeover]:
    """Find the takeovers in a load onto the network `name`, the largest first."""
    stopped = _gone_while_disrupted(difference)
    if not stopped or not len(difference.suppliers.new):
        return []
    search = _TakeoverSearch(name, difference)
    found = [takeover for takeover in map(search.takeover_of, stopped) if takeover]
    return sorted(found, key=lambda takeover: -takeover.taken)


class _TakeoverSearch:
    """Compares the products of stopped suppliers with those of an input's new suppliers."""

    def __init__(self, name: str, difference: Difference) -> None:
        """Index the new suppliers by their products."""
        suppliers = difference.suppliers
        self._name = name
        self._difference = difference
        self._new = suppliers.new
        self._new_ids = [suppliers.ids[index] for index in self._new.tolist()]
        supplies = difference.network.supplies[self._new]
        self._new_sources = csr_array(supplies.T)  # the input's products x the new suppliers
        self._new_sizes = np.diff(supplies.indptr)
        # For each stored product, its position in the input, or -1 if the input lacks it.
        self._input_at = inverse(difference.products.stored_at, len(difference.stored.products))
        self._part_names = part_names(difference.stored)

    def takeover_of(self, stopped: int) -> Takeover | None:
        """Find the new supplier whose products are most like those of a stopped one.

        It must supply at least half of those that are still needed.
        """
        stored = self._difference.stored
        stopped_id = stored.suppliers[stopped]
        sold = sold_by(stored, stopped)
        in_input = self._input_at[sold]
        in_input = in_input[in_input >= 0]
        still_needed = len(in_input)
        shared = np.bincount(self._new_sources[in_input].indices, minlength=len(self._new_ids))
        # A table may say only who buys from whom. Each product is then named after its supplier, so
        # a renamed supplier shares no product with its old self. Compare their buyers instead.
        names_sold = {self._part_names[product] for product in sold.tolist()}
        if names_sold == {stopped_id}:
            similar_names = near(stopped_id, self._new_ids)
            if similar_names:
                similar = self._new_ids.index(similar_names[0])
                shared[similar] = self._shared_buyers(sold, similar)
                still_needed = len(sold)
        has_half = (shared > 0) & (2 * shared >= still_needed)
        if not has_half.any():
            return None
        # The Jaccard index: the products of both, as a share of the products of either.
        likeness = shared / np.maximum(self._new_sizes + still_needed - shared, 1)
        best = int(np.argmax(has_half * likeness))
        command = merge_command(self._name, self._new_ids[best], stopped_id)
        return Takeover(stopped_id, self._new_ids[best], len(sold), int(shared[best]), command)

    def _shared_buyers(self, sold: Indices, new_supplier: int) -> int:
        """Count the stored products in `sold` whose manufacturer now buys from the new supplier."""
        difference = self._difference
        network = difference.network
        buyers = network.required_by[sold_by(network, self._new[new_supplier])]
        stored_buyers = difference.manufacturers.stored_at[buyers]
        return int(np.isin(difference.stored.required_by[sold], stored_buyers).sum())


def takeover_warnings(difference: Difference, takeovers: list[Takeover]) -> list[str]:
    """Return a warning for each of the first takeovers, and one that counts the others."""
    if not takeovers:
        return []
    stored = difference.stored
    names = dict(zip(stored.suppliers, stored.supplier_names, strict=True))
    names.update(zip(difference.suppliers.ids, difference.network.supplier_names, strict=True))
    warnings: list[str] = [
        messages.stopped_supplier_may_be_renamed(
            stopped=labelled(takeover.stopped, names[takeover.stopped]),
            new=labelled(takeover.new, names[takeover.new]),
            taken=takeover.taken,
            products=takeover.products,
            command=takeover.command,
        )
        for takeover in takeovers[:_TAKEOVERS_WARNED_OF]
    ]
    if len(takeovers) > _TAKEOVERS_WARNED_OF:
        warnings.append(messages.more_suppliers_may_be_renamed(len(takeovers) - len(warnings)))
    return warnings
