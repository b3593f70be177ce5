"""One driver, and transactions whose failures come out as plain errors."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import neo4j
from neo4j.exceptions import DriverError, IncompleteCommit, Neo4jError

from rss.arguments import either
from rss.errors import DatabaseError
from rss.graph.credentials import Credentials
from rss.graph.driver_errors import explain, is_worth_retrying

T = TypeVar("T")
Transaction = neo4j.Transaction

_CONNECT_SECONDS = 5
_RETRY_DELAYS = (0.1, 0.3, 0.6, 1.0, 3.0)  # long enough for a cluster to elect a leader

# Our own error says it once; without a handler the driver would also print its log records.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


class Connection:
    def __init__(self, credentials: Credentials) -> None:
        self.credentials = credentials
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
        return self._attempt(work, neo4j.READ_ACCESS, repeatable=True)

    def write(self, work: Callable[[Transaction], T], *, repeatable: bool = False) -> T:
        """`repeatable` work can tell that it was done before, so a doubtful commit is retried."""
        return self._attempt(work, neo4j.WRITE_ACCESS, repeatable)

    @contextmanager
    def holding(self, query: str, **parameters: Any) -> Iterator[None]:
        """Keep the locks that a query takes, then undo it. They also go if this process dies."""
        session = self._session(neo4j.WRITE_ACCESS)
        try:
            try:
                session.begin_transaction().run(query, parameters).consume()
            except (Neo4jError, DriverError) as error:
                raise explain(error, self.credentials) from None
            yield
        finally:
            with suppress(Neo4jError, DriverError):
                session.close()

    def _session(self, mode: str) -> neo4j.Session:
        return self._driver.session(
            database=self.credentials.database,
            default_access_mode=mode,
            bookmark_manager=self._driver.execute_query_bookmark_manager,  # read our own writes
        )

    def _attempt(self, work: Callable[[Transaction], T], mode: str, repeatable: bool) -> T:
        # The driver's own retries would repeat a transaction that is too large, unchanged.
        delays = iter(_RETRY_DELAYS)
        in_doubt = False
        while True:
            try:
                with self._session(mode) as session, session.begin_transaction() as tx:
                    return work(tx)
            except (Neo4jError, DriverError) as error:
                doubtful = isinstance(error, IncompleteCommit)
                in_doubt |= doubtful and mode == neo4j.WRITE_ACCESS
                delay = next(delays, None)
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
