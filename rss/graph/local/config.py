"""The local server's settings file and ports."""

import socket
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from rss.graph.browser import style_command

LOOPBACK = "127.0.0.1"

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
    return {key.strip(): value.strip() for key, equals, value in pairs if equals}


def write_settings(path: Path, bolt_port: int, http_port: int, extra: dict[str, str]) -> None:
    """The user's `extra` settings may change the defaults, but not the addresses."""
    style = {"browser.post_connect_cmd": style_command()}
    settings = _DEFAULTS | style | extra | {"server.default_listen_address": LOOPBACK}
    for connector, port in (("bolt", bolt_port), ("http", http_port)):
        for role in ("listen", "advertised"):
            settings[f"server.{connector}.{role}_address"] = f"{LOOPBACK}:{port}"
    lines = ["# Rewritten at each start. Your own settings go in ../../settings.conf."]
    lines += [f"{key}={value}" for key, value in settings.items()]
    path.write_text("\n".join(lines) + "\n", "utf-8")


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
