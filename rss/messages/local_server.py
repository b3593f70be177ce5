"""Messages about the local Neo4j server, its Java and its download."""

from collections.abc import Mapping, Sequence

from rss.messages.audiences import Audience
from rss.messages.message import message


def _stop_command(to: Audience) -> str:
    """Name what stops the local server."""
    return to.choose(terminal="'rss db stop'", python="LocalServer().stop()")


def _cause(log_line: str | None) -> str:
    """Write the line of Java's output that tells the cause, or say that there is none."""
    return "it gave no reason" if log_line is None else log_line


@message
def local_server_did_not_start(to: Audience, log_line: str | None, log: str) -> str:
    return f"The local Neo4j server did not start: {_cause(log_line)}. See {log}."


@message
def local_server_not_set_up(to: Audience, home: str, log_line: str | None) -> str:
    return f"Cannot set up the local Neo4j server in {home}: {_cause(log_line)}."


@message
def local_server_does_not_answer(to: Audience, seconds: int, log: str) -> str:
    return (
        f"The local Neo4j server does not answer after {seconds} s. "
        f"See {log}, run {_stop_command(to)} and try again."
    )


@message
def local_password_file_gone(to: Audience, path: str) -> str:
    return f"{path} is gone. {_stop_command(to)} and a start renew it."


@message
def no_supported_java(
    to: Audience, supported: Sequence[int], found: Mapping[str, int | None]
) -> str:
    """Say what each place holds. `found` is like {"PATH": 8}, with None for a broken Java."""
    places = []
    for source, release in found.items():
        java = "no working Java" if release is None else f"Java {release}"
        places.append(f"{source} has {java}")
    releases = " or ".join(str(release) for release in supported)
    return (
        f"The local Neo4j server needs Java {releases} (64-bit), but "
        f"{' and '.join(places) or 'there is none'}. Install one and name its folder in "
        "JAVA_HOME, or name a server of your own in NEO4J_URI."
    )


@message
def jar_download_failed(
    to: Audience, filename: str, tls_failed: bool, system_error: str | None
) -> str:
    if tls_failed:
        cause_and_fix = (
            "TLS failed. Behind a proxy, name its certificate file in REQUESTS_CA_BUNDLE"
        )
    elif system_error:
        cause_and_fix = f"{system_error}. Mend that"
    else:
        cause_and_fix = "no repository delivered it. Check the network"
    return (
        f"Cannot download {filename} for the local Neo4j server: {cause_and_fix} and "
        "run the command again; or name a mirror in RSS_MAVEN_REPOSITORY, or your own "
        "server in NEO4J_URI."
    )


@message
def jar_refused(to: Audience, filename: str, status: int) -> str:
    """Explain the HTTP status with which a repository or a proxy has answered."""
    if status in (401, 403):
        fix = "It wants a login: set RSS_MAVEN_REPOSITORY to https://USER:PASSWORD@HOST/PATH"
    elif status == 407:
        fix = "The proxy wants a login: put it into the address in HTTPS_PROXY"
    elif status == 404:
        fix = "It lacks the file: name a mirror of Maven Central in RSS_MAVEN_REPOSITORY"
    else:
        fix = "Try again later, or name another repository in RSS_MAVEN_REPOSITORY"
    return (
        f"Cannot download {filename} for the local Neo4j server: the repository answers with "
        f"status {status}. {fix}."
    )


@message
def jar_comes_too_slowly(to: Audience, filename: str, seconds: float) -> str:
    return (
        f"Cannot download {filename} for the local Neo4j server: the repository took the request, "
        f"but sent nothing for {seconds} s. Run the command again, as a mirror may have fetched "
        "the file by then."
    )


@message
def jar_not_in_folder(to: Audience, path: str) -> str:
    return (
        f"RSS_MAVEN_REPOSITORY names no folder that holds {path}. Set it to the folder of a "
        "Maven repository, or to an https:// address."
    )


@message
def jar_checksum_wrong(to: Audience, filename: str) -> str:
    return (
        f"The download of {filename} has the wrong checksum and was thrown away. "
        "Run the command again; if it recurs, a proxy or mirror is changing the file."
    )
