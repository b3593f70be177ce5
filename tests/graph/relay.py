"""A loopback relay to a real server, which answers some Bolt requests itself.

It stands in for what Community lacks: a cluster's routing table, and roles.
"""

import select
import socket
import socketserver
import threading
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

ROUTE = b"\xb3\x66"
SUCCESS, FAILURE, IGNORED = b"\xb1\x70", b"\xb1\x7f", b"\xb0\x7e"


def packed(value):
    """PackStream, for texts, small numbers, and short lists and maps."""
    if isinstance(value, int):
        return bytes([value])
    if isinstance(value, str):
        return b"\xd1" + len(value).to_bytes(2) + value.encode("ascii")
    if isinstance(value, list):
        return bytes([0x90 + len(value)]) + b"".join(map(packed, value))
    return bytes([0xA0 + len(value)]) + b"".join(packed(k) + packed(v) for k, v in value.items())


def framed(*messages):
    return b"".join(len(message).to_bytes(2) + message + b"\0\0" for message in messages)


def routing(table):
    """Answers ROUTE from `table`, a role -> the URIs of its servers, as that is at the time."""

    def answer(request):
        if request[2:4] != ROUTE:
            return None
        roles = [{"role": r, "addresses": [urlsplit(u).netloc for u in table[r]]} for r in table]
        return framed(SUCCESS + packed({"rt": {"ttl": 100, "db": "neo4j", "servers": roles}}))

    return answer


def forbidding(words, message, code="Neo.ClientError.Security.Forbidden"):
    """Refuses each query that has these words, as a server with roles does."""
    failure = {"neo4j_code": code, "message": message}
    failure |= {"gql_status": "42NFF", "description": "error: permission/access denied"}
    refusal = framed(FAILURE + packed(failure), IGNORED)  # to RUN, and to its PULL
    return lambda request: refusal if words.encode() in request else None


@contextmanager
def relay(uri, answer=lambda request: None, tls=None):
    """Yields its host and port. What `answer` gives no answer to goes to the server at `uri`."""

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            upstream = (urlsplit(uri).hostname, urlsplit(uri).port)
            with suppress(OSError), socket.create_connection(upstream) as server:
                client = tls.wrap_socket(self.request, server_side=True) if tls else self.request
                with client:
                    for end in (client, server):
                        end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    self.carry(client, server)

        def carry(self, client, server):
            while data := (source := select.select([client, server], [], [])[0][0]).recv(1 << 16):
                if source is server:
                    client.sendall(data)
                elif own := answer(data):
                    client.sendall(own)
                else:
                    server.sendall(data)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler) as listener:
        listener.daemon_threads = True
        threading.Thread(target=listener.serve_forever, args=(0.01,)).start()
        try:
            yield f"127.0.0.1:{listener.server_address[1]}"
        finally:
            listener.shutdown()
