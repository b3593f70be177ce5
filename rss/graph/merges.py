"""Make one supplier of several, and take that back. Each is one transaction.

The other node stays, as (:MergedSupplier)-[:MERGED_INTO]->(kept). That relationship says which
properties the kept one took from it, and holds what they were before as `was_...`.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from rss.arguments import argument, either
from rss.errors import InputError, UsageError
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import LOADED
from rss.graph.history.log import measure, write_event
from rss.graph.store.network_store import NetworkStore, Record
from rss.graph.sync.aliases import read_aliases
from rss.graph.sync.links import SELLS_AS, link_changes
from rss.graph.sync.properties import marker
from rss.graph.sync.renames import merge_command
from rss.model.columns import columns_of
from rss.model.names import find_suppliers
from rss.model.result import Changes

_NEVER_TAKEN = ("network", "id", "name", "recovery_selected", "recovery_rank", "recovery_gain")
_PLACE = ("rss_place", "rss_place_from")  # derived, and renewed after a merge
_SCHEDULE_MARKS = ("recovery_team", "recovery_start", "recovery_finish")


class Merge(Changes):
    """What `merge` did: who was kept and who merged, and the damage before and after."""


def merge(store: NetworkStore, keep: str, others: Iterable[str], undo: bool) -> Merge:
    def apply(tx: Transaction, record: Record) -> Merge:
        if "loaded_by" not in record:
            raise InputError(
                f"Network {store.name!r} was not made by {either('rss load', 'Graph.load')!r}, "
                "so rss leaves its nodes alone. Merge them in Cypher."
            )
        before, work = measure(store, tx, record), _Work(store, tx, record)
        kept, ids = work.undo(keep, names) if undo else work.join(keep, names)
        if ids:
            work.tidy([kept, *ids])
        after = measure(store, tx, record)
        if ids:
            listed = "; ".join(ids)
            summary = f"Took {listed} out of {kept}" if undo else f"Merged {listed} into {kept}"
            write_event(store, tx, "unmerge" if undo else "merge", summary, after, [kept, *ids])
        states = {"before": before or None, "after": after or None}
        return Merge(kept=kept, others=ids, undo=undo, **states, warnings=work.warnings)

    names = [others] if isinstance(others, str) else list(others)
    if not names and not undo:
        raise UsageError("Name the supplier to keep, and at least one other to merge into it.")
    return store.write(apply)


class _Work:
    def __init__(self, store: NetworkStore, tx: Transaction, record: Record) -> None:
        self._store, self._tx, self._record = store, tx, record
        self.warnings: list[str] = []
        self._place = 0

    def _run(self, query: str, **parameters: Any) -> list[Any]:
        return self._store.run(self._tx, f"internal/{query}", **parameters)

    def _node(self, key: str) -> Any:
        found = self._run("merge_node", id=key)
        if len(found) != 1:
            raise InputError(f"{len(found)} supplier nodes have the id {key!r}. Leave just one.")
        return found[0]

    def _ids(self, wanted: list[str], aliases: dict[str, str]) -> list[str]:
        rows = self._run("merge_candidates")
        ids, names = ([cell for row in rows for cell in row[key]] for key in ("ids", "names"))
        return [ids[s] for s in find_suppliers(wanted, ids, names, aliases)]

    def join(self, keep: str, others: list[str]) -> tuple[str, list[str]]:
        aliases = read_aliases(self._store, self._tx, self._record)
        (kept,), ids = self._ids([keep], aliases), self._ids(others, aliases)
        direct = []
        for name in others if aliases else ():
            try:
                direct += self._ids([name], {})
            except InputError:  # it is known as an alias alone
                if (into := self._ids([name], aliases)[0]) != kept:
                    raise InputError(
                        f"{name!r} is merged into {into!r} already. Merge that one, or first run: "
                        + merge_command(self._store.name, into, name, undo=True)
                    ) from None
                self.warnings.append(f"{name!r} is merged into {kept!r} already.")
        ids = list(dict.fromkeys(direct)) if aliases else ids
        if kept in ids:
            raise UsageError(f"{kept!r} cannot be merged into itself. Name it only once, first.")
        for other in ids:
            self._merge(kept, other)
        return kept, ids

    def _merge(self, kept: str, merged: str) -> None:
        keep, other = self._node(kept), self._node(merged)
        if lost := set(other["manufacturers"]) - set(keep["manufacturers"]):
            if not keep["manufacturers"]:
                raise InputError(
                    f"{merged!r} is a manufacturer too, and a cascade finds it by that name. Keep "
                    f"that one: {merge_command(self._store.name, merged, kept)}"
                )
            self.warnings.append(f"The manufacturer {min(lost)!r} no longer stops a supplier.")
        ours, theirs = keep["properties"], other["properties"]
        taken = self._to_take(ours, theirs)
        facts = {f"was_{key}": ours.get(key) for key in (*taken, *_PLACE)} | {
            "taken": taken,
            "revision": self._record["revision"],
            "place": self._place,
            "keep_was_former": keep["is_former"],
            "other_was_former": other["is_former"],
            "disrupted_after": (theirs if "disrupted" in taken else ours).get("disrupted"),
        }
        self._place += 1
        values = {key: theirs.get(key) for key in taken}
        self._run("merge", keep=keep["node"], other=other["node"], merge=facts, values=values)

    def _to_take(self, ours: dict[str, Any], theirs: dict[str, Any]) -> list[str]:
        """A stop, and each value that only the other has."""
        own = {*_NEVER_TAKEN, *(_SCHEDULE_MARKS if "has_schedules" in self._record else ())}
        taken, differing = [], []
        for column in (column for column in columns_of("supplier") if column.in_format_1):
            key, mark = column.graph_property, marker(column)
            own |= {key, mark}
            usual = column.name in self._record.get("usually_given", ())
            we, they = (
                node.get(key, column.default) != column.default or node.get(mark, usual)
                for node in (ours, theirs)
            )
            if column.kind == "flag":
                we, they = (_is_set(node.get(key)) for node in (ours, theirs))
            elif we and they and ours.get(key) != theirs.get(key):
                differing.append(key)
            taken += [key, mark] * bool(they and not we)
        for key in sorted(key for key in theirs.keys() - own if not key.startswith("rss_")):
            if key not in ours:
                taken.append(key)
            elif ours[key] != theirs[key]:
                differing.append(key)
        if differing:
            both = "; ".join(f"{key} {ours.get(key)}, not {theirs.get(key)}" for key in differing)
            self.warnings.append(f"{ours['id']!r} keeps its values over {theirs['id']!r}: {both}.")
        return taken

    def undo(self, keep: str, others: list[str]) -> tuple[str, list[str]]:
        """Later merges may build on earlier ones, so they are undone too, and then made again."""
        rows = self._run("merged_suppliers")
        later = {row["id"]: row["into"] for row in rows}
        if keep in later:
            command = merge_command(self._store.name, later[keep], keep, undo=True)
            raise InputError(
                f"{keep!r} is itself merged into {later[keep]!r}. First run: {command}"
            )
        (kept,) = self._ids([keep], {})
        rows = [row for row in rows if row["into"] == kept]
        ids = [row["id"] for row in rows]
        if not rows:
            raise InputError(f"Nothing is merged into {kept!r}, so there is nothing to undo.")
        try:
            chosen = find_suppliers(others or ids, ids, [row["name"] for row in rows])
        except InputError:
            listed = ", ".join(map(repr, ids))
            raise InputError(f"Merged into {kept!r} are just {listed}. Name those.") from None
        flag = self._node(kept)["properties"].get("disrupted")
        for row in reversed(rows[min(chosen) :]):
            self._unmerge(kept, row["id"], row["merge"])
        for place in range(min(chosen), len(rows)):
            if place not in chosen:
                self._merge(kept, ids[place])
        self.warnings.clear()  # they were given at the first time
        if flag != rows[-1]["merge"].get("disrupted_after"):  # it was set since, and so stays
            self._run("set_supplier_values", ids=[kept], values={"disrupted": flag})
        since = rows[min(chosen)]["merge"]["revision"]
        if any(e["kind"] == "load" and e["revision"] > since for (e,) in self._run("events")):
            self.warnings.append(
                f"What was loaded since the merge stays with {kept!r}. To part that too, load the "
                f"latest export again with {argument('replace', True)}."
            )
        return kept, [ids[place] for place in sorted(chosen)]

    def _unmerge(self, kept: str, merged: str, facts: dict[str, Any]) -> None:
        """A value that has changed since the merge stays as it is."""
        ours, other = self._node(kept)["properties"], self._node(merged)
        values = {
            key: facts.get(f"was_{key}")
            for key in facts["taken"]
            if ours.get(key) == other["properties"].get(key)
        }
        values |= {key: facts.get(f"was_{key}") for key in _PLACE}
        self._run("unmerge", other=other["node"], values=values)

    def tidy(self, ids: list[str]) -> None:
        store, tx, record = self._store, self._tx, self._record
        rows = self._run("merged_suppliers")
        ids = [*ids, *(row["id"] for row in rows if row["into"] == ids[0])]
        self._run("renew_marks", ids=ids, has_schedules="has_schedules" in record)
        store.label_disrupted(tx)
        loaded = replace(store, layout=LOADED)
        for query, links in link_changes(loaded, tx, record.get("exact_names", False)).items():
            store.run(tx, query, SELLS_AS, rows=links)
        self._run("update_record", changes={"has_merges": True if rows else None})


def _is_set(flag: Any) -> bool:
    return str(flag).strip().lower() in ("true", "1")
