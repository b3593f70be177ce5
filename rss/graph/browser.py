"""Make links that open a query in Neo4j Browser, and the command that gives Browser rss's style."""

import json
import re
from urllib.parse import quote, urlencode, urlsplit

from rss.errors import DatabaseError
from rss.graph import queries
from rss.graph.connection import Connection

_AURA_BROWSER = "https://browser.neo4j.io/"
_USUAL_PORTS = {"http": "7474", "https": "7473"}
# In style.grass a rule is "node.Supplier {", then lines such as "color: #4C8EDA;", then "}".
_STYLE_RULE = re.compile(r"^(\S+) \{$(.*?)^\}", re.MULTILINE | re.DOTALL)
_STYLE_PROPERTY = re.compile(r"(\S+): (.+);")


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


def style_command() -> str:
    """Return the Browser command that applies rss's style, for `browser.post_connect_cmd`.

    Browser cuts that setting at semicolons, so the style sheet is written as JSON.
    """
    rules = {}
    for selector, body in _STYLE_RULE.findall(queries.browser_style()):
        rules[selector] = {key: value.strip("'") for key, value in _STYLE_PROPERTY.findall(body)}
    compact_json = json.dumps(rules, separators=(",", ":"))
    return f"style {compact_json}"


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
