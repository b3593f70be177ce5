"""Messages about finding a Neo4j server, reaching it, and what it refuses.

`said` is the first line of the server's own message, and `uri` is the server's address.
"""

from rss.messages.audiences import Audience
from rss.messages.message import message

# Credentials


@message
def env_file_has_no_address(to: Audience, path: str) -> str:
    return f"{path} has no NEO4J_URI=... line. Add one, or give {to.option('uri')}."


@message
def env_file_unreadable(to: Audience, path: str, reason: str | None) -> str:
    return f"Cannot read {path}: {reason}. Check {to.option('env_file')}."


@message
def neo4j_login_without_address(to: Audience) -> str:
    return (
        f"A Neo4j user, password or database is set, but no address. Give {to.option('uri')} "
        "or NEO4J_URI; or unset the NEO4J_ variables to use the local server."
    )


@message
def neo4j_address_holds_login(to: Audience) -> str:
    return (
        "The Neo4j address holds a user or password. Leave them out, and set NEO4J_USERNAME "
        "and NEO4J_PASSWORD."
    )


@message
def neo4j_address_malformed(to: Audience) -> str:
    return (
        "The Neo4j address must look like bolt://HOST:7687, neo4j://HOST or neo4j+s://HOST. "
        f"Check {to.option('uri')} or NEO4J_URI."
    )


@message
def py2neo_graph_without_bolt(to: Audience) -> str:
    return "rss needs Bolt. Open the py2neo Graph with a bolt:// or neo4j:// address."


# The line to the server


@message
def neo4j_unreachable(to: Audience, uri: str) -> str:
    return (
        f"Cannot reach Neo4j at {uri}. Check that it runs, that this is its Bolt port, and that "
        "the scheme fits its encryption (+s where it has TLS)."
    )


@message
def neo4j_connection_lost(to: Audience, uri: str) -> str:
    again = "Run the command again"
    how = to.choose(terminal=again, python=again, page="Try again")
    return (
        f"Lost the connection to Neo4j at {uri}. What it stored before is safe. "
        f"{how} when the server is back."
    )


@message
def neo4j_commit_in_doubt(to: Audience, uri: str) -> str:
    commands = to.choose(
        terminal="'rss status' and 'rss plans'", python="Graph.status and Graph.plans"
    )
    return (
        f"The connection to Neo4j at {uri} broke during a commit, so that step was stored whole "
        f"or not at all. When the server is back, {commands} show which."
    )


@message
def neo4j_has_no_leader(to: Audience, uri: str) -> str:
    return (
        f"Neo4j at {uri} names no server that takes writes: the database is read-only, "
        "or its cluster has no leader just now. What it stored before is safe. Try again when it "
        "has one."
    )


def _untrusted(uri: str, reason: str) -> str:
    """Write the first sentence of each message about a certificate."""
    return f"The certificate of Neo4j at {uri} is not trusted ({reason})."


@message
def neo4j_certificate_for_other_host(to: Audience, uri: str, reason: str) -> str:
    return f"{_untrusted(uri, reason)} Use the host name that the certificate is for."


@message
def neo4j_certificate_out_of_date(to: Audience, uri: str, reason: str) -> str:
    return (
        f"{_untrusted(uri, reason)} Check this computer's clock, or have the certificate renewed."
    )


@message
def neo4j_certificate_unknown(to: Audience, uri: str, reason: str) -> str:
    return (
        f"{_untrusted(uri, reason)} If your company signs its own certificates, set SSL_CERT_FILE "
        "to the PEM file of its certificate authority; for a self-signed certificate, to that "
        "certificate."
    )


# Logging in, and the user's rights


@message
def neo4j_password_expired(to: Audience, uri: str, user: str) -> str:
    return (
        f"Neo4j at {uri} wants a new password for user {user!r}: this one has expired, "
        "or was only for the first login. Change it in Neo4j Browser or cypher-shell, then "
        f"set NEO4J_PASSWORD or the {to.option('env_file')} to the new one."
    )


@message
def neo4j_login_refused(to: Audience, uri: str, user: str, has_password: bool) -> str:
    problem = "refused the password" if has_password else "needs a password"
    return (
        f"Neo4j at {uri} {problem} for user {user!r}. "
        f"Check NEO4J_USERNAME and NEO4J_PASSWORD, or the {to.option('env_file')}."
    )


@message
def neo4j_database_unknown(to: Audience, uri: str, database: str | None) -> str:
    return (
        f"Neo4j at {uri} has no database {database!r}. Check {to.option('database')} or "
        "NEO4J_DATABASE, or leave it out to use your home database."
    )


@message
def neo4j_home_database_missing(to: Audience, uri: str, user: str) -> str:
    return (
        f"Neo4j at {uri} has no home database for user {user!r}. Name a database with "
        f"{to.option('database')} or NEO4J_DATABASE."
    )


@message
def neo4j_forbids_listing_indexes(to: Audience, uri: str, user: str) -> str:
    return (
        f"Neo4j at {uri} does not let user {user!r} list the indexes, which rss checks before it "
        "writes. Ask for the privilege SHOW INDEX on this database."
    )


@message
def neo4j_forbids_constraints(to: Audience, uri: str, user: str) -> str:
    return f"Neo4j at {uri} does not let user {user!r} create constraints."


@message
def neo4j_forbids_new_names(to: Audience, uri: str, user: str, kind: str) -> str:
    """Say that a new `kind` of name, such as "node label", needs a further privilege."""
    return (
        f"Neo4j at {uri} does not let user {user!r} create a new {kind}, which this step needs. "
        "Ask for the role publisher, or the privilege NAME MANAGEMENT."
    )


@message
def neo4j_forbids_access(to: Audience, uri: str, user: str, said: str) -> str:
    return (
        f"Neo4j at {uri} does not let user {user!r} into this database ({said}). Check "
        f"{to.option('database')}, or ask for access."
    )


@message
def neo4j_is_read_only(to: Audience, uri: str, user: str, said: str) -> str:
    return (
        f"Neo4j at {uri} is read-only for user {user!r} here ({said}). "
        f"Use {to.option('dry_run', True)}, "
        "or connect as a user who may write to a database that is writable."
    )


# The server's own limits


@message
def neo4j_memory_pool_full(to: Audience, uri: str, setting: str) -> str:
    return (
        f"The memory that all transactions of Neo4j at {uri} share is full, so this step was "
        f"undone. Try again when other work has ended, or raise its {setting} (and "
        "server.memory.heap.max_size with it)."
    )


@message
def neo4j_out_of_memory(to: Audience, uri: str) -> str:
    return (
        f"Neo4j at {uri} has too little memory for this step, which was undone. Raise its "
        "server.memory.heap.max_size or db.memory.transaction.max."
    )


@message
def neo4j_disk_full(to: Audience, uri: str) -> str:
    return (
        f"Neo4j at {uri} cannot write to its disk, which is probably full. What it stored before "
        "is safe. Free some space, restart the server and run the command again."
    )


@message
def neo4j_refused_work(to: Audience, uri: str, said: str, status_code: str) -> str:
    """Pass on a refusal for which rss has no advice of its own."""
    return f"Neo4j at {uri} refused the work: {said} ({status_code})."
