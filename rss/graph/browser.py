"""Links that open a ready query in Neo4j Browser, and the command that styles it."""

import json
import re
from urllib.parse import quote, urlencode, urlsplit

from rss.errors import DatabaseError
from rss.graph import queries
from rss.graph.connection import Connection

_AURA_BROWSER = "https://browser.neo4j.io/"


def browser_link(connection: Connection, cypher: str) -> str:
    """Fills in the login form, all but the password, and puts the query in the editor."""
    credentials = connection.credentials
    server = urlsplit(credentials.uri)
    login = f"{server.scheme}://{quote(credentials.user, safe='')}@{server.netloc}"
    database = {"db": credentials.database} if credentials.database else {}
    unindented = "\n".join(line.strip() for line in cypher.splitlines())
    arguments = {"dbms": login, **database, "cmd": "edit", "arg": unindented}
    return f"{_browser_page(connection)}?{urlencode(arguments, safe=':', quote_via=quote)}"


def style_command() -> str:
    """For the setting browser.post_connect_cmd. It is cut at semicolons, so the style is JSON."""
    rules = {
        selector: {key: value.strip("'") for key, value in re.findall(r"(\S+): (.+);", body)}
        for selector, body in re.findall(r"(?ms)^(\S+) \{$(.*?)^\}", queries.browser_style())
    }
    return f"style {json.dumps(rules, separators=(',', ':'))}"


def _browser_page(connection: Connection) -> str:
    server = urlsplit(connection.credentials.uri)
    host = server.hostname or ""
    if host.endswith(".neo4j.io"):  # Aura's public, private and custom endpoints
        return _AURA_BROWSER
    scheme, port = ("https", "7473") if "+s" in server.scheme else ("http", "7474")
    try:
        query = queries.source("internal/browser_address")
        settings = dict(connection.read(lambda tx: tx.run(query).values()))
        port = settings.get(f"server.{scheme}.advertised_address", port).rpartition(":")[2]
    except DatabaseError:
        pass  # not every user may see the settings; the usual port is the best guess
    return f"{scheme}://{f'[{host}]' if ':' in host else host}:{port}/browser/"
