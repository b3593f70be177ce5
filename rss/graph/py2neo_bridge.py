"""Let a notebook that holds a `py2neo.Graph` use it with rss.

rss reads the address and login from that graph, and then connects with the official driver. py2neo
is past its end of life, so it is optional, and is imported only to hand a plan back.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from rss.errors import UsageError
from rss.graph import queries
from rss.graph.credentials import Credentials
from rss.messages import connection as messages

if TYPE_CHECKING:
    import py2neo


def credentials_of(graph: py2neo.Graph) -> Credentials:
    """Return the credentials with which a py2neo graph was opened. It must use Bolt."""
    profile = graph.service.profile
    if profile.protocol != "bolt":
        raise UsageError(messages.py2neo_graph_without_bolt())
    scheme = "neo4j" if profile.routing else "bolt"
    if profile.secure:
        scheme += "+s" if profile.verify else "+ssc"
    is_ipv6 = ":" in profile.host
    host = f"[{profile.host}]" if is_ipv6 else profile.host
    uri = f"{scheme}://{host}:{profile.port_number}"
    return Credentials(uri, profile.user, profile.password, graph.name)


def plan_subgraph(graph: py2neo.Graph, network: str, plan_id: str) -> py2neo.Subgraph:
    """Return a stored plan's nodes and relationships, as objects that are bound to `graph`."""
    from py2neo import Subgraph

    nodes = []
    relationships = []
    for row in graph.run(queries.source("internal/plan_subgraph"), network=network, id=plan_id):
        nodes.extend(row["nodes"])
        relationships.extend(row["relationships"])
    return Subgraph(nodes, relationships)
