"""Which nodes make up a network, for the jobs that take it as a whole: backup, restore, delete."""

from collections.abc import Sequence

import numpy as np

from rss.graph.store.job import EDGES_PER_NODE, NetworkJob, former_label, label_slots

# Products come first, so that no node has many relationships left when it is erased.
MODEL_LABELS = ("Product", "RssItem", "Supplier", "Manufacturer")
# A backup holds the nodes with these labels, whatever else they have. Enter a new kind here.
KINDS = (
    "Product",
    "FormerProduct",
    "RssItem",
    "FormerRssItem",
    "Supplier",
    "FormerSupplier",
    "Manufacturer",
    "FormerManufacturer",
    "MergedSupplier",
    "RecoveryPlan",
    "RssDisruption",
    "RssEvent",
    "RssPlanBasis",
    "RssHistory",
)
# The entries of a record that describe where it is stored, and so never come from a backup.
OWN_KEYS = {"network", "revision", "skipped_revisions", "job"}
# This property stands in for `network` on a node from a backup that had none. With `network`, a
# uniqueness constraint might refuse the node.
OWNER = "rss_network"
FROM_BACKUP = "backup:"  # begins the record's `unfinished_input` while a backup is restored
# The slots of the queries about a network's nodes. In them, `n` is the node.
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
    """Return which of `MODEL_LABELS` stands for a node with these labels, or else None.

    A merged or former node counts as what it was.
    """
    own_labels = [label for label in labels if label in KINDS]
    for model_label in MODEL_LABELS:
        if any(label.endswith(model_label) for label in own_labels):
            return model_label
    return None


def erase(job: NetworkJob) -> None:
    """Remove every node that carries the network's name.

    A supplier, product, manufacturer or item that is joined to a node outside the network is only
    relabelled as a former one, so that the user's relationship survives.
    """
    for kind in KINDS:
        _erase_kind(job, kind)


def _erase_kind(job: NetworkJob, kind: str) -> None:
    """Remove the network's nodes that have one label."""
    model_label = part_of_network([kind])
    former = former_label(model_label) if model_label else kind
    slots = {**MEMBERS, **label_slots(kind), "former": former}
    rows = job.store.connection.read(lambda tx: job.store.run(tx, "internal/owned_nodes", slots))
    nodes = [node for row in rows for node in row["nodes"]]
    job.write(
        "Removing the stored network",
        "internal/erase_nodes",
        slots,
        nodes,
        sizes=np.full(len(nodes), EDGES_PER_NODE),
        parameters=lambda batch: {"rows": batch, "may_stay": model_label is not None},
    )
