"""The local server's settings file and ports."""

import re
import socket
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from rss.files import write_text
from rss.graph.browser import style_command

LOOPBACK = "127.0.0.1"
_JAVA_OPTIONS = "server.jvm.additional"

_DEFAULTS = {
    "dbms.usage_report.enabled": "false",
    "client.allow_telemetry": "false",
    "db.tx_log.preallocate": "false",
    "db.tx_log.rotation.retention_policy": "keep_none",
    "internal.dbms.bolt.netty_server_shutdown_quiet_period": "0",  # stops in 3 s, not 12
}


def read_settings(path: Path) -> dict[str, str]:
    lines = path.read_text("utf-8-sig").splitlines() if path.exists() else []
    pairs = (line.partition("=") for line in lines if not line.lstrip().startswith("#"))
    settings: dict[str, str] = {}
    for key, value in ((key.strip(), value.strip()) for key, equals, value in pairs if equals):
        adds = key == _JAVA_OPTIONS and key in settings  # the one setting that may be repeated
        settings[key] = f"{settings[key]} {value}" if adds else value
    return settings


def java_options(settings: dict[str, str]) -> list[str]:
    """What Neo4j's own launcher would make of these settings."""
    words = re.findall(r'(?:"[^"]*"|\S)+', settings.get(_JAVA_OPTIONS, ""))
    options = [word.replace('"', "") for word in words]
    for flag, size in (("-Xms", "initial_size"), ("-Xmx", "max_size")):
        if heap := settings.get(f"server.memory.heap.{size}"):
            options.insert(0, flag + re.sub(r"(?i)\s|i?b$", "", heap))  # 4GiB is 4G to Java
    if not any(re.fullmatch(r"-XX:\+Use\w+GC", option) for option in options):
        options.append("-XX:+UseParallelGC")  # bulk loads care for throughput, not for short pauses
    return options


def write_settings(path: Path, bolt_port: int, http_port: int, extra: dict[str, str]) -> None:
    """The user's `extra` settings may change the defaults, but not the addresses."""
    style = {"browser.post_connect_cmd": style_command()}
    settings = _DEFAULTS | style | extra | {"server.default_listen_address": LOOPBACK}
    for connector, port in (("bolt", bolt_port), ("http", http_port)):
        for role in ("listen", "advertised"):
            settings[f"server.{connector}.{role}_address"] = f"{LOOPBACK}:{port}"
    lines = ["# Rewritten at each start. Your own settings go in ../../settings.conf."]
    lines += [f"{key}={value}" for key, value in settings.items()]
    write_text(path, "\n".join(lines) + "\n")


def free_ports(preferred: Sequence[int]) -> list[int]:
    """Each preferred port if it is free, so that saved links keep working; else any free one."""
    ports = []
    with ExitStack() as held:
        for port in preferred:
            probe = held.enter_context(socket.socket())
            if not hasattr(socket, "SO_EXCLUSIVEADDRUSE"):  # on Windows it would share a used port
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            try:
                probe.bind((LOOPBACK, port))
            except OSError:
                probe.bind((LOOPBACK, 0))
            ports.append(probe.getsockname()[1])
    return ports


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        probe.settimeout(1)
        return probe.connect_ex((LOOPBACK, port)) == 0
