"""For notebooks that hold a py2neo.Graph. py2neo is imported only when it is used."""

from typing import Any

from rss.errors import UsageError
from rss.graph import queries
from rss.graph.credentials import Credentials


def credentials_of(graph: Any) -> Credentials:
    profile = graph.service.profile
    if profile.protocol != "bolt":
        raise UsageError(
            "rss needs Bolt. Open the py2neo Graph with a bolt:// or neo4j:// address."
        )
    encryption = ("+s" if profile.verify else "+ssc") if profile.secure else ""
    host = f"[{profile.host}]" if ":" in profile.host else profile.host
    uri = f"{'neo4j' if profile.routing else 'bolt'}{encryption}://{host}:{profile.port_number}"
    return Credentials(uri, profile.user, profile.password, graph.name)


def plan_subgraph(graph: Any, network: str, plan_id: str) -> Any:
    from py2neo import Subgraph

    rows = list(graph.run(queries.source("internal/plan_subgraph"), network=network, id=plan_id))
    nodes = [node for row in rows for node in row["nodes"]]
    return Subgraph(nodes, [edge for row in rows for edge in row["relationships"]])
