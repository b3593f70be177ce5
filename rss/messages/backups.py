"""Messages about writing a backup, checking one, and restoring it."""

from rss.messages.audiences import Audience
from rss.messages.message import message, worded
from rss.wording import counted

# Writing


@message
def backup_named_like_a_table(to: Audience, name: str) -> str:
    return (
        f"A backup is no table, so {name!r} would be a misleading name. Give one "
        "such as network.rss."
    )


@message
def backup_of_mapped_graph(to: Audience) -> str:
    export = to.choose(terminal="'rss export -o FILE' and --plan", python="rss.export")
    return (
        "A mapped graph is your own, and rss knows only part of it. Back it up with Neo4j's "
        "tools (neo4j-admin database dump, or a snapshot on Aura), which keep the plans too. "
        f"{export} can write its network and a plan as tables. rss backs up only its named "
        "events, and it has none."
    )


@message
def backup_leaves_out_the_mapped_graph(to: Audience) -> str:
    return (
        "This backup holds the named events, the plans and the log, but none of your own nodes, "
        "and so not their disrupted flags. Back those up with Neo4j's tools."
    )


@message
def backup_needs_its_mapping(to: Audience, path: object) -> str:
    return f"{path} holds the events of a mapped graph. Load it with {to.option('mapping')}."


@message
def backup_takes_no_mapping(to: Audience, path: object) -> str:
    return f"{path} holds a whole network, not a mapped graph's. Leave out {to.option('mapping')}."


@message
def backup_cannot_keep_value(to: Audience, key: str) -> str:
    return (
        f"The property {key!r} holds a value that a backup cannot keep, such as a vector or a date "
        "outside the years 1 to 9999. Store it as a list or a text."
    )


@message
def backup_leaves_out_relationships(to: Audience, count: int) -> str:
    return (
        f"The backup leaves out {counted(count, 'relationship')} with nodes that are no part "
        "of the network, and those nodes. Neo4j's own tools back up a whole database."
    )


# Checking


@message
def backup_file_not_found(to: Audience, path: str) -> str:
    return f"{path} is no file that holds a backup of rss. Check the path."


@message
def backup_format_too_new(to: Audience, path: str, version: int, known: int) -> str:
    return (
        f"{path} is a backup in format {version}, which is newer than this rss knows "
        f"({known}). Upgrade rss; nothing was changed."
    )


@message
def backup_network_format_too_new(to: Audience, path: str, version: object, known: int) -> str:
    return (
        f"{path} holds a network in format version {version}, which is newer than "
        f"this rss knows ({known}). Upgrade rss; nothing was changed."
    )


@message
def backup_repeats_an_id(to: Audience, path: str, label: str, node_id: object, network: str) -> str:
    return (
        f"{path} holds two {label} nodes with the id {node_id!r}, which "
        f"network {network!r} cannot, so nothing was changed. Give each an id of its "
        "own, and take another backup."
    )


@message
def backup_packed_too_tightly(to: Audience, path: str, ratio: int) -> str:
    return (
        f"{path} unpacks to more than {ratio} times its size, which is the limit. "
        "If you trust it, unpack it with gzip, and load the unpacked file."
    )


@message
def backup_damaged(to: Audience, path: str, line: int, cause: str) -> str:
    """Report a damaged file. The `cause` is one of the messages below, or a library's words."""
    return (
        f"The backup {path} is damaged at line {line}: {worded(cause, to)}. Copy it again, or "
        "take another backup."
    )


@message
def backup_cut_off(to: Audience) -> str:
    return "it is cut off"


@message
def backup_line_too_long(to: Audience) -> str:
    return "the line holds more than rss can read at once"


@message
def backup_checksum_wrong(to: Audience) -> str:
    return "its checksum does not fit what comes before"


@message
def backup_goes_on_after_end(to: Audience) -> str:
    return "something follows its end"


@message
def backup_nodes_after_edges(to: Audience) -> str:
    return "nodes come after edges"


@message
def backup_edge_without_node(to: Audience) -> str:
    return "an edge leads to no node"


@message
def backup_nodes_of_no_network(to: Audience) -> str:
    return "these nodes are no part of a network"


@message
def backup_property_not_storable(to: Audience, key: str) -> str:
    return f"the property {key[:80]!r} cannot be stored"


# Restoring


@message
def backup_would_replace_users_nodes(to: Audience, network: str) -> str:
    load = to.choose(terminal="rss load", python="Graph.load")
    return (
        f"Network {network!r} holds nodes that {load!r} did not make, "
        f"and that it therefore leaves alone. Give another name with {to.option('network')}."
    )


@message
def backup_would_replace_network(to: Audience, network: str) -> str:
    return (
        f"There is a network {network!r} already. Give another name with {to.option('network')}; "
        f"or {to.option('replace', True)}, which removes that network with its plans, merges and "
        "log."
    )


@message
def backup_nodes_deleted_meanwhile(to: Audience, network: str) -> str:
    return f"Nodes of network {network!r} were deleted while it was restored. Run this again."
