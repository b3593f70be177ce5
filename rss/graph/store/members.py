"""Which nodes make up a network, for the jobs that take it as a whole."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from rss.graph.store.job import EDGES_PER_NODE, Job

# Products come first, so that no node has many relationships left when it is erased.
_PARTS = ("Product", "Supplier", "Manufacturer")
# A backup holds the nodes with these labels, whatever else they have. Enter a new kind here.
KINDS = (
    *(state + part for part in _PARTS for state in ("", "Former")),
    "MergedSupplier",
    "RecoveryPlan",
    "RssEvent",
    "RssPlanBasis",
)
# The entries of a record that describe where it is stored, and so never come from a backup.
OWN_KEYS = {"network", "format_version", "revision", "skipped_revisions", "job"}
# In place of `network`, on a node from a backup that had none: a uniqueness constraint might
# refuse it with one.
OWNER = "rss_network"
FROM_BACKUP = "backup:"  # begins the record's `unfinished_input` while one is restored
MEMBERS = {
    "kinds": "|".join(KINDS),
    "owner": OWNER,
    "is_member": f"""CASE
  WHEN coalesce(n.network, n.{OWNER}) = $network THEN true
  WHEN n:Product THEN EXISTS {{
    (n)-[:REQUIRED_BY]->(m:Manufacturer) WHERE coalesce(m.network, 'default') = $network
  }}
  ELSE $network = 'default' AND n.network IS NULL AND (n:Supplier OR n:Manufacturer)
END""",
}


def part_of_network(labels: Sequence[str]) -> str | None:
    """Supplier, Product or Manufacturer, also for one that is merged or former."""
    return next((p for p in _PARTS for k in KINDS if k in labels and k.endswith(p)), None)


def erase(job: Job) -> None:
    """Remove every node that carries the network's name; set aside what outsiders point to."""
    for kind in KINDS:
        part = part_of_network([kind])
        slots = MEMBERS | {"label": kind, "former": f"Former{part}" if part else kind}
        read = partial(job.store.run, query="internal/owned_nodes", slots=slots)
        nodes = [node for (some,) in job.store.connection.read(read) for node in some]

        def batch(rows: Sequence[str], may_stay: bool = bool(part)) -> dict[str, object]:
            return {"rows": rows, "may_stay": may_stay}

        sizes, query = np.full(len(nodes), EDGES_PER_NODE), "internal/erase_nodes"
        job.write("Removing the stored network", query, slots, nodes, sizes=sizes, parameters=batch)
