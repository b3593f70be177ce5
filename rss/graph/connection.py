"""One driver, and transactions whose failures come out as plain errors.

In a cluster every transaction goes to the leader, reads too. A follower may lag behind an earlier
command, whose bookmark this process does not have, and almost any read may lead to a write.
"""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, TypeVar

import neo4j
from neo4j.exceptions import DriverError, IncompleteCommit, Neo4jError

from rss.arguments import either
from rss.errors import DatabaseError
from rss.graph.credentials import Credentials
from rss.graph.driver_errors import (
    explain,
    finds_no_leader,
    is_pool_full,
    is_worth_retrying,
    no_leader_error,
)

T = TypeVar("T")
Transaction = neo4j.Transaction

_CONNECT_SECONDS = 5
_RETRY_DELAYS = (0.1, 0.3, 0.6, 1.0, 3.0)  # long enough for a cluster to elect a leader
_MEMORY_DELAYS = (0.5, 1.5, 3.0, 5.0, 10.0)  # for other work to end and free the memory pool

# Our own error says it once; without a handler the driver would also print its log records.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


class Connection:
    def __init__(self, credentials: Credentials) -> None:
        self.credentials = credentials
        self._is_routed = credentials.uri.startswith("neo4j")
        self._has_met_leader = False
        self._has_read_follower = False
        password = credentials.password
        try:
            self._driver = neo4j.GraphDatabase.driver(
                credentials.uri,
                auth=(credentials.user, password) if password else None,
                connection_timeout=_CONNECT_SECONDS,
                connection_acquisition_timeout=_CONNECT_SECONDS + 1,
                notifications_min_severity="OFF",
                telemetry_disabled=True,
            )
        except (DriverError, ValueError) as error:
            raise explain(error, credentials, connected=False) from None
        try:
            self._driver.verify_connectivity()
        except Exception as error:  # a port that is not Bolt fails in many ways
            self._driver.close()
            raise explain(error, credentials, connected=False) from None

    def close(self) -> None:
        self._driver.close()

    def read(self, work: Callable[[Transaction], T]) -> T:
        return self._attempt(work, writes=False, repeatable=True, waits=True)

    def write(
        self, work: Callable[[Transaction], T], *, repeatable: bool = False, waits: bool = True
    ) -> T:
        """`repeatable` work can tell that it was done before, so a doubtful commit is retried.

        Work that the caller can make smaller need not be one that `waits` for memory.
        """
        return self._attempt(work, True, repeatable, waits)

    @contextmanager
    def holding(self, query: str, **parameters: Any) -> Iterator[None]:
        """Keep the locks that a query takes, then undo it. They also go if this process dies."""
        with ExitStack() as held:

            def take() -> None:
                held.close()  # an earlier try's session
                session = self._session(neo4j.WRITE_ACCESS)
                held.callback(_close_quietly, session)
                session.begin_transaction().run(query, parameters).consume()

            self._retrying(take, writes=True, repeatable=True, waits=True)
            yield

    def _session(self, mode: str) -> neo4j.Session:
        return self._driver.session(
            database=self.credentials.database,
            default_access_mode=mode,
            bookmark_manager=self._driver.execute_query_bookmark_manager,  # read our own writes
        )

    def _attempt(
        self, work: Callable[[Transaction], T], writes: bool, repeatable: bool, waits: bool
    ) -> T:
        def in_mode(mode: str) -> T:
            with self._session(mode) as session, session.begin_transaction() as tx:
                self._has_met_leader |= mode == neo4j.WRITE_ACCESS
                return work(tx)

        def transact() -> T:
            if not (writes or self._is_routed):
                return in_mode(neo4j.READ_ACCESS)
            try:
                return in_mode(neo4j.WRITE_ACCESS)  # the driver's only way to ask for the leader
            except DriverError as error:
                # A read-only database never has a leader. One that was lost is waited for.
                if writes or self._has_met_leader or not finds_no_leader(error):
                    raise
            self._has_read_follower = True
            return in_mode(neo4j.READ_ACCESS)

        return self._retrying(transact, writes, repeatable, waits)

    def _retrying(self, step: Callable[[], T], writes: bool, repeatable: bool, waits: bool) -> T:
        if writes and self._has_read_follower:
            self._has_read_follower = False
            raise no_leader_error(self.credentials)
        # The driver's own retries would repeat a transaction that is too large, unchanged.
        delays, memory_delays = iter(_RETRY_DELAYS), iter(_MEMORY_DELAYS if waits else ())
        in_doubt = False
        while True:
            try:
                return step()
            except (Neo4jError, DriverError) as error:
                doubtful = isinstance(error, IncompleteCommit)
                in_doubt |= doubtful and writes
                delay = next(memory_delays if is_pool_full(error) else delays, None)
                if delay and (repeatable if doubtful else is_worth_retrying(error)):
                    time.sleep(delay)
                    continue
                if in_doubt:
                    looks = either("'rss status' and 'rss plans'", "Graph.status and Graph.plans")
                    raise DatabaseError(
                        f"The connection to Neo4j at {self.credentials.uri} broke during a commit, "
                        "so that step was stored whole or not at all. When the server is back, "
                        f"{looks} show which."
                    ) from None
                raise explain(error, self.credentials) from None


def _close_quietly(session: neo4j.Session) -> None:
    with suppress(Neo4jError, DriverError):
        session.close()
