"""Make links that open a query in Neo4j Browser, and the style sheet that colours it."""

import json
import re
from importlib.resources import files
from pathlib import Path
from urllib.parse import quote, urlencode, urlsplit

from rss.errors import DatabaseError
from rss.graph import queries
from rss.graph.connection import Connection

_AURA_BROWSER = "https://browser.neo4j.io/"
_USUAL_PORTS = {"http": "7474", "https": "7473"}
# In style.grass a rule is "node.Supplier {", then lines such as "color: #4C8EDA;", then "}".
_STYLE_RULE = re.compile(r"^(\S+) \{$(.*?)^\}", re.MULTILINE | re.DOTALL)
_STYLE_PROPERTY = re.compile(r"(\S+): (.+);")
_NODE_LABEL = re.compile(r"\(\w*:(\w+)")  # as in (c:Contract)


def browser_link(connection: Connection, cypher: str) -> str:
    """Return a link that puts a query in Browser's editor.

    The link also fills in the login form, all but the password.
    """
    credentials = connection.credentials
    server = urlsplit(credentials.uri)
    user = quote(credentials.user, safe="")
    arguments = {"dbms": f"{server.scheme}://{user}@{server.netloc}"}
    if credentials.database:
        arguments["db"] = credentials.database
    arguments["cmd"] = "edit"
    arguments["arg"] = "\n".join(line.strip() for line in cypher.splitlines())
    query_string = urlencode(arguments, safe=":", quote_via=quote)
    return f"{_browser_address(connection)}?{query_string}"


def browser_style(mapping: str | Path | None = None) -> str:
    """Return Neo4j Browser's style sheet. Save it as a .grass file, and drop that onto Browser.

    Args:
        mapping: A mapping file. Its nodes then get the colours, and their names as captions.
    """
    if mapping is None:
        return files("rss.cypher").joinpath("style.grass").read_text("utf-8")
    from rss.graph.mapping import read_mapping  # the local server needs only the plain style

    layout = read_mapping(mapping)
    standard = _style_rules()
    rules = {"node": standard["node"], "relationship": standard["relationship"]}
    # A node on the way, such as a contract, would be captioned with any of its properties.
    for query in filter(None, (*layout.tables, layout.needs_query)):
        for label in _NODE_LABEL.findall(query.cypher):
            if label not in (each.label for each in layout.all_labels):
                rules[f"node.{label}"] = {
                    "color": standard["node"]["color"],
                    "caption": f"{label} {{name}}",
                }
    # Of the rules that fit a node, the last wins. So an item looks like a product.
    for role in ("manufacturer", "product", "supplier"):
        for label, _, name in layout.node_kinds.get(role, ()):
            selector = "node." + label.replace(".", "\\.")
            rules[selector] = standard[f"node.{role.capitalize()}"] | {"caption": f"{{{name}}}"}
    for selector, rule in standard.items():
        rules.setdefault(selector, rule)
    return json.dumps(rules, indent=2) + "\n"  # Browser reads JSON too, which holds any label


def style_command() -> str:
    """Return the Browser command that applies rss's style, for `browser.post_connect_cmd`.

    Browser cuts that setting at semicolons, so the style sheet is written as JSON.
    """
    compact_json = json.dumps(_style_rules(), separators=(",", ":"))
    return f"style {compact_json}"


def _style_rules() -> dict[str, dict[str, str]]:
    """Return the properties of each rule of style.grass, by its selector."""
    rules = {}
    for selector, body in _STYLE_RULE.findall(browser_style()):
        rules[selector] = {key: value.strip("'") for key, value in _STYLE_PROPERTY.findall(body)}
    return rules


def _browser_address(connection: Connection) -> str:
    """Return where the server's Browser is, such as "http://127.0.0.1:7474/browser/"."""
    server = urlsplit(connection.credentials.uri)
    host = server.hostname or ""
    if host.endswith(".neo4j.io"):  # Aura's public, private and custom endpoints
        return _AURA_BROWSER
    if ":" in host:  # an IPv6 address
        host = f"[{host}]"
    scheme = "https" if "+s" in server.scheme else "http"
    return f"{scheme}://{host}:{_browser_port(connection, scheme)}/browser/"


def _browser_port(connection: Connection, scheme: str) -> str:
    """Return the port that the server advertises for "http" or "https", or else the usual one."""
    query = queries.source("internal/browser_address")
    try:
        rows = connection.read(lambda tx: tx.run(query).values())
    except DatabaseError:  # not every user may see the settings
        return _USUAL_PORTS[scheme]
    for setting, address in rows:
        if setting == f"server.{scheme}.advertised_address":
            return address.rpartition(":")[2]
    return _USUAL_PORTS[scheme]
