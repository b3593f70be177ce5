"""Whether anything but rss has written to the database, without a look at the graph.

Neo4j numbers its write transactions, and each one by rss raises a network's revision by one. The
difference between the last number and the sum of the revisions thus counts everyone else's.
Community Edition tells that number only in a bookmark, whose form is not documented. A bookmark of
another form gives no stamp, and the network is then counted anew each time.
"""

import base64
import re
from collections.abc import Iterable
from typing import NamedTuple

from rss.graph.store.network_store import NetworkStore

# In PackStream: a list of the database's 16-byte id, then its last transaction, then an empty list.
_BOOKMARK = re.compile(
    rb"\x91\xcc\x10(.{16})(?:([\x00-\x7f])|\xc9(.{2})|\xca(.{4})|\xcb(.{8}))\x90", re.DOTALL
)


class Stamp(NamedTuple):
    others: str  # the database's id, and how many transactions were not by rss
    revision: int  # of this network


def read_stamp(store: NetworkStore) -> Stamp | None:
    """Of what is committed, so in transactions of its own. None while someone else writes."""
    positions = set()
    for _ in range(2):  # the second answer lies between two bookmarks
        (row,) = store.connection.read(lambda tx: store.run(tx, "internal/revisions"))
        positions.add(last_transaction(store.connection.bookmarks()))
    if (position := positions.pop()) is None or positions:
        return None
    database, number = position
    return Stamp(f"{database}:{number - row['commits']}", row["revision"])


def last_transaction(bookmarks: Iterable[str]) -> tuple[str, int] | None:
    """The database's id and the highest number, if the bookmarks are all of the known form."""
    found = []
    for bookmark in bookmarks:
        try:
            parts = _BOOKMARK.fullmatch(base64.b64decode(bookmark.removeprefix("FB:")))
        except ValueError:
            return None
        if parts is None:
            return None
        database, number = filter(None, parts.groups())
        found.append((database.hex(), int.from_bytes(number, "big")))
    return max(found) if len({database for database, _ in found}) == 1 else None
