"""Notice a stopped supplier that is missing from an input, while a new one has its products."""

import shlex
from dataclasses import dataclass

import numpy as np

from rss.arguments import argument, either
from rss.graph.store.network_store import DEFAULT
from rss.graph.sync.difference import Difference, inverse, part_names
from rss.model.names import near
from rss.model.network import sold_by
from rss.model.result import Record
from rss.wording import UNPRINTABLE, counted, labelled

_WARNED_OF = 20


@dataclass(frozen=True)
class Takeover(Record):
    stopped: str  # ids
    new: str
    products: int  # of the stopped one
    taken: int  # those of them that the new one supplies
    command: str


def takeovers(name: str, difference: Difference) -> list[Takeover]:
    """For each, the new supplier whose range is most like its own, if that has half of it."""
    stored, network, suppliers = difference.stored, difference.network, difference.suppliers
    gone = suppliers.gone[stored.disrupted[suppliers.gone]].tolist()
    if not gone or not len(suppliers.new):
        return []
    in_input = inverse(difference.products.stored_at, len(stored.products))
    new, parts, found = network.supplies[suppliers.new], part_names(stored), []
    sources, sizes = new.T.tocsr(), np.diff(new.indptr)
    new_ids = [suppliers.ids[n] for n in suppliers.new.tolist()]
    for s in gone:
        old, sold = stored.suppliers[s], sold_by(stored, s)
        still = in_input[sold][in_input[sold] >= 0]
        shared = np.bincount(sources[still].indices, minlength=len(new_ids))
        if len(sold) and all(parts[p] == old for p in sold.tolist()):
            # In a list of buyers and sellers the product is renamed with its seller.
            for alike in map(new_ids.index, near(old, new_ids)[:1]):
                buyers = network.required_by[sold_by(network, suppliers.new[alike])]
                at = difference.manufacturers.stored_at[buyers]
                shared[alike], still = np.isin(stored.required_by[sold], at).sum(), sold
        enough = (shared > 0) & (2 * shared >= len(still))
        if enough.any():
            best = int(np.argmax(enough * shared / np.maximum(sizes + len(still) - shared, 1)))
            command = merge_command(name, new_ids[best], old)
            found.append(Takeover(old, new_ids[best], len(sold), int(shared[best]), command))
    return sorted(found, key=lambda takeover: -takeover.taken)


def takeover_warnings(difference: Difference, found: list[Takeover]) -> list[str]:
    if not found:
        return []
    stored, network = difference.stored, difference.network
    names = dict(zip(stored.suppliers, stored.supplier_names, strict=True))
    names |= dict(zip(difference.suppliers.ids, network.supplier_names, strict=True))
    warnings = [
        f"The stopped supplier {labelled(t.stopped, names[t.stopped])!r} is not in this input, and "
        f"the new {labelled(t.new, names[t.new])!r} supplies {t.taken:,} of its "
        f"{counted(t.products, 'product')}. If that is one firm, the damage will look too small. "
        f"Once this is loaded, join them with: {t.command}"
        for t in found[:_WARNED_OF]
    ]
    if len(found) > _WARNED_OF:
        where = either("--json lists them under 'takeovers'", "see 'takeovers'")
        warnings.append(f"The same holds for {len(found) - _WARNED_OF:,} more: {where}.")
    return warnings


def merge_command(network: str, keep: str, other: str, *, undo: bool = False) -> str:
    names = f"{_quoted(keep)} {_quoted(other)}"
    flags = f" {argument('undo', True)}" * undo
    flags += f" {argument('network')}={_quoted(network)}" * (network != DEFAULT)
    like_flags = keep.startswith("-") or other.startswith("-")
    return either(
        f"rss merge{flags} -- {names}" if like_flags else f"rss merge {names}{flags}",
        f"Graph.merge({keep!r}, [{other!r}]{', undo=True' * undo})",
    )


def _quoted(word: str) -> str:
    """Control characters are never printed, so the shell is given their codes."""
    if not UNPRINTABLE.search(word):
        return shlex.quote(word)
    codes = "".join(f"\\x{byte:02x}" for byte in word.encode(errors="backslashreplace"))
    return f"$'{codes}'"
