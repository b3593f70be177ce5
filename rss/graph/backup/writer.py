"""Create the nodes and relationships of a backup in Neo4j, block by block.

`restore` has checked the file and erased the old network. What is left to decide here is how each
node says which network it belongs to, since a backup may get another name, and may hold nodes
that a user made in Cypher with no `network` at all.
"""

from collections.abc import Sequence

import neo4j
import numpy as np

from rss.backup_file import Block, EdgeBlock, NodeBlock, Properties
from rss.errors import DatabaseError
from rss.graph.queries import identifier
from rss.graph.store.job import NetworkJob
from rss.graph.store.members import MEMBERS, OWNER, part_of_network
from rss.messages import backups as messages

_NODE_SIZE = 3  # in a batch, a node with its properties counts as this many relationships


class SeenIds:
    """The ids of one label's nodes so far, to foresee what a uniqueness constraint would refuse."""

    def __init__(self) -> None:
        """Start with none."""
        self._ids: set[str | float] = set()

    def repeats(self, properties: Properties) -> bool:
        """Note a node's id, and tell whether an earlier node had the same."""
        node_id = properties.get("id")
        if not isinstance(node_id, str | int | float):
            return False
        is_known = node_id in self._ids
        self._ids.add(node_id)
        return is_known


class BlockWriter:
    """Writes the blocks of one backup, all nodes before the first relationship.

    Attributes:
        is_renamed: Whether the network gets another name than it had.
        has_users_nodes: Whether some node lacks `network` or a text as its id. A delete that goes
            by those two would miss it.
        has_marked_owner: Whether some node got the property OWNER in place of `network`.
    """

    def __init__(self, job: NetworkJob, saved_name: str, was_loaded: bool) -> None:
        """Prepare to write.

        Args:
            job: The job of the restore, after it has erased the old network.
            saved_name: The name that the network has in the backup.
            was_loaded: Whether a load made the saved network, and not a user in Cypher.
        """
        self.is_renamed = job.store.name != saved_name
        self.has_users_nodes = False
        self.has_marked_owner = False
        self._job = job
        self._name = job.store.name
        self._saved_name = saved_name
        self._was_loaded = was_loaded
        self._product_ids = SeenIds()
        # The element ids that the nodes got, as bytes: one array for each block, in file order.
        self._element_ids = [np.array([], "S")]
        # The old network's nodes that were set aside because a user's relationships hold them.
        rows = job.store.connection.read(lambda tx: job.store.run(tx, "internal/former_nodes"))
        self._former_nodes = {(row["label"], row["id"]): row["node"] for row in rows}

    def write(self, block: Block) -> None:
        """Create the nodes or the relationships of the next block."""
        if isinstance(block, NodeBlock):
            self._write_nodes(block)
        else:
            self._write_edges(block)

    def _write_nodes(self, block: NodeBlock) -> None:
        """Create a block's nodes, and remember the element id of each.

        A node that was set aside is used again, so that the user's relationships stay on it.
        """
        model_label = part_of_network(block.labels)
        new_rows: list[tuple[int, Properties]] = []
        reused_rows: list[tuple[int, Properties, str]] = []
        for position, properties in enumerate(block.rows):
            self._assign_to_network(properties, block.labels, model_label)
            former_node = self._take_former_node(model_label, properties)
            if former_node is None:
                new_rows.append((position, properties))
            else:
                reused_rows.append((position, properties, former_node))

        element_ids = [""] * len(block.rows)

        def note_element_ids(batch: Sequence[object], result: list[neo4j.Record]) -> None:
            """Keep the element ids that a batch got. A repeated batch overwrites its first ones."""
            for position, element_id in result[0]["nodes"]:
                element_ids[position] = element_id

        def write_rows(query: str, rows: Sequence[object]) -> None:
            """Run one of the two queries over its rows."""
            slots = {"labels": ":".join(identifier(label) for label in block.labels)}
            sizes = np.full(len(rows), _NODE_SIZE)
            self._job.write("", query, slots, rows, sizes=sizes, then=note_element_ids)

        write_rows("internal/restore_nodes", new_rows)
        write_rows("internal/reuse_nodes", reused_rows)
        self._element_ids.append(np.array(element_ids, "S"))

    def _take_former_node(self, model_label: str | None, properties: Properties) -> str | None:
        """Return the element id of the set-aside node with this label and id, at most once."""
        if not self._former_nodes or model_label is None:
            return None
        key = (f"Former{model_label}", str(properties.get("id")))
        return self._former_nodes.pop(key, None)

    def _assign_to_network(
        self, properties: Properties, labels: list[str], model_label: str | None
    ) -> None:
        """Put the network's name into a node's properties, as `network` or else as OWNER.

        A node that had no `network` gets one only if it could not be found without. That is never
        so for a product, which is found through its manufacturer.
        """
        properties.pop(OWNER, None)
        has_network = "network" in properties
        lacks_text_id = model_label is not None and not isinstance(properties.get("id"), str)
        if lacks_text_id or not has_network:
            self.has_users_nodes = True

        is_product = "Product" in labels
        # In a user's graph, part numbers may repeat. The constraint on (network, id) would refuse
        # all but the first of such products, so the others go without `network`.
        may_repeat = is_product and has_network and not self._was_loaded
        if may_repeat and self._product_ids.repeats(properties):
            del properties["network"]
            has_network = False

        if has_network or (self.is_renamed and not is_product):
            properties["network"] = self._name
        else:
            properties[OWNER] = self._name
            self.has_marked_owner = True

    def _write_edges(self, block: EdgeBlock) -> None:
        """Create a block's relationships between the nodes that were written."""
        starts = self._element_ids_of([start for start, _, _ in block.rows])
        ends = self._element_ids_of([end for _, end, _ in block.rows])
        values = [properties for _, _, properties in block.rows]
        for properties in values:
            if properties.get("network") == self._saved_name:  # a lead names its network
                properties["network"] = self._name
        rows = list(zip(starts, ends, values, strict=True))
        slots = MEMBERS | {"type": identifier(block.type)}
        self._job.write("", "internal/restore_edges", slots, rows, then=self._check_all_created)

    def _element_ids_of(self, node_numbers: list[int]) -> list[str]:
        """Return the element ids of nodes, given by their numbers in the file."""
        if len(self._element_ids) > 1:  # the first edges have come, so no more nodes follow
            self._element_ids = [np.concatenate(self._element_ids)]
        return self._element_ids[0][node_numbers].astype(str).tolist()

    def _check_all_created(self, batch: Sequence[object], result: list[neo4j.Record]) -> None:
        """Raise DatabaseError if some relationship of a batch did not find its nodes."""
        if result[0]["created"] != len(batch):
            raise DatabaseError(messages.backup_nodes_deleted_meanwhile(self._name))
