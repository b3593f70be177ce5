"""Read and write the local server's settings, and find ports for it.

Two files have Neo4j's `key=value` format. The user may write `settings.conf`. At each start rss
writes `neo4j.conf` from its own defaults, the user's settings and the ports.
"""

import re
import socket
import sys
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from rss.files import write_text
from rss.graph.ready.browser import style_command

LOOPBACK = "127.0.0.1"
_JAVA_OPTIONS = "server.jvm.additional"  # the one setting that may be repeated

_DEFAULTS = {
    "dbms.usage_report.enabled": "false",
    "client.allow_telemetry": "false",
    "db.tx_log.preallocate": "false",
    "db.tx_log.rotation.retention_policy": "keep_none",
    "internal.dbms.bolt.netty_server_shutdown_quiet_period": "0",  # stops in 3 s, not 12
}
_HEAP_FLAGS = {"server.memory.heap.max_size": "-Xmx", "server.memory.heap.initial_size": "-Xms"}
# One option reaches up to the next space that is not inside double quotes.
_JAVA_OPTION = re.compile(r'(?:"[^"]*"|\S)+')
_GARBAGE_COLLECTOR = re.compile(r"-XX:\+Use\w+GC")


class Ports(NamedTuple):
    """The ports of a server: `bolt` for the driver, and `http` for Browser."""

    bolt: int
    http: int


def read_settings(path: Path) -> dict[str, str]:
    """Return the settings in a file, or none if it is missing.

    A later line replaces an earlier one, except that lines of Java options are joined.
    """
    settings: dict[str, str] = {}
    if not path.exists():
        return settings
    for line in path.read_text("utf-8-sig").splitlines():
        if line.lstrip().startswith("#") or "=" not in line:
            continue
        key, _, value = line.partition("=")
        key = key.strip()
        value = value.strip()
        if key == _JAVA_OPTIONS and key in settings:
            value = f"{settings[key]} {value}"
        settings[key] = value
    return settings


def write_settings(path: Path, ports: Ports, users_settings: Mapping[str, str]) -> None:
    """Write neo4j.conf. The user's settings may change the defaults, but not the addresses."""
    settings = dict(_DEFAULTS)
    settings["browser.post_connect_cmd"] = style_command()
    settings.update(users_settings)
    settings["server.default_listen_address"] = LOOPBACK
    for connector, port in (("bolt", ports.bolt), ("http", ports.http)):
        settings[f"server.{connector}.listen_address"] = f"{LOOPBACK}:{port}"
        settings[f"server.{connector}.advertised_address"] = f"{LOOPBACK}:{port}"

    lines = ["# Rewritten at each start. Your own settings go in ../../settings.conf."]
    lines += [f"{key}={value}" for key, value in settings.items()]
    write_text(path, "\n".join(lines) + "\n")


def java_options(settings: Mapping[str, str]) -> list[str]:
    """Return the options for Java that Neo4j's own launcher would make of these settings."""
    options = []
    for setting, flag in _HEAP_FLAGS.items():
        size = settings.get(setting)
        if size:
            size_for_java = re.sub(r"(?i)\s|i?b$", "", size)  # "4 GiB" is "4G" to Java
            options.append(flag + size_for_java)
    for option in _JAVA_OPTION.findall(settings.get(_JAVA_OPTIONS, "")):
        options.append(option.replace('"', ""))
    if not any(_GARBAGE_COLLECTOR.fullmatch(option) for option in options):
        options.append("-XX:+UseParallelGC")  # bulk loads care for throughput, not for short pauses
    return options


def read_ports(path: Path) -> Ports:
    """Return the ports that a neo4j.conf names, or zeros if there is no such file yet."""
    settings = read_settings(path)
    bolt_address = settings.get("server.bolt.listen_address", ":0")
    http_address = settings.get("server.http.listen_address", ":0")
    return Ports(bolt=_port_of(bolt_address), http=_port_of(http_address))


def _port_of(address: str) -> int:
    """Return the port of an address such as "127.0.0.1:7687"."""
    return int(address.rpartition(":")[2])


def free_ports(preferred: Sequence[int]) -> list[int]:
    """Return each preferred port if it is free, so that saved links keep working, else another."""
    ports = []
    with ExitStack() as probes:  # all stay open to the end, so that the ports differ
        for port in preferred:
            probe = probes.enter_context(socket.socket())
            ports.append(_bind(probe, port))
    return ports


def _bind(probe: socket.socket, preferred: int) -> int:
    """Bind a socket to the preferred port or else to any free one, and return that port."""
    if sys.platform != "win32":  # there, this option would share a port that is in use
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        probe.bind((LOOPBACK, preferred))
    except OSError:
        probe.bind((LOOPBACK, 0))
    return probe.getsockname()[1]


def is_listening(port: int) -> bool:
    """Tell whether any program accepts connections at a port of this machine."""
    with socket.socket() as probe:
        probe.settimeout(1)
        return probe.connect_ex((LOOPBACK, port)) == 0
