"""Run transactions on one Neo4j server or cluster, and report their failures as plain errors.

All of rss/graph reaches the database through `Connection.read` and `Connection.write`. Each takes a
function of a transaction, and calls it again after a failure that is likely to pass.

In a cluster every transaction goes to the leader, reads too. A follower may lag behind an earlier
command, whose bookmark this process does not have, and almost any read may lead to a write.

Bookmarks make a server wait until it has all that this connection has written. A server whose data
was put back from a copy never will, so the bookmarks are dropped wherever that may have happened.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from typing import TypeVar

import neo4j
from neo4j.exceptions import DriverError, IncompleteCommit, Neo4jError

from rss.errors import DatabaseError
from rss.graph.credentials import Credentials
from rss.graph.driver_errors import (
    ReadOnlyError,
    explain,
    finds_no_leader,
    is_line_lost,
    is_pool_full,
    is_worth_retrying,
    refuses_bookmark,
)
from rss.messages import connection as messages

T = TypeVar("T")
Transaction = neo4j.Transaction

_CONNECT_SECONDS = 5
# Load balancers drop an idle line without a word, some after one minute, and a call on such a line
# would wait for two. So no transaction starts on a line that is older than this.
_LINE_SECONDS = 50
_RESTART_SECONDS = 5  # the least time in which a server is stopped, given other data and started
# The seconds to wait before each further try.
_RETRY_DELAYS = (0.1, 0.3, 0.6, 1.0, 3.0)
# These follow in a cluster, which takes 20 to 23 s to notice a lost leader, and then elects one.
_ELECTION_DELAYS = (3.0,) * 10
_MEMORY_DELAYS = (0.5, 1.5, 3.0, 5.0, 10.0)  # for other work to end and free the memory pool

# The error that rss raises says it once. Without a handler the driver would print its log too.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


@dataclass(frozen=True)
class _RetryRules:
    """What decides whether a failed transaction is tried again.

    Attributes:
        writes: Whether it changes the database.
        repeatable: Whether it may run again although its first commit may have gone through.
        waits_for_memory: Whether to wait while other work fills the server's memory pool.
    """

    writes: bool
    repeatable: bool = True
    waits_for_memory: bool = True

    def allow_retry_after(self, error: Neo4jError | DriverError) -> bool:
        """Tell whether another try is both safe and likely to help."""
        if isinstance(error, IncompleteCommit):
            return self.repeatable
        return is_worth_retrying(error)


class Connection:
    """An open driver for one database. Every failure of it comes out as a DatabaseError."""

    def __init__(self, credentials: Credentials) -> None:
        """Connect, and check that the server answers and accepts the login."""
        self.credentials = credentials
        self._is_routed = credentials.uri.startswith("neo4j")  # bolt:// is one fixed server
        self._driver = _open_driver(credentials, self._is_routed)
        self._bookmarks = neo4j.GraphDatabase.bookmark_manager()
        self._last_used = time.monotonic()
        self._has_met_leader = False
        self._has_read_follower = False

    def close(self) -> None:
        """Close the driver's sockets."""
        self._driver.close()

    def read(self, work: Callable[[Transaction], T]) -> T:
        """Call `work` in a transaction that only reads, and return its result."""
        return self._retry(lambda: self._read_once(work), _RetryRules(writes=False))

    def write(
        self, work: Callable[[Transaction], T], *, repeatable: bool = False, waits: bool = True
    ) -> T:
        """Call `work` in a transaction, commit that, and return the result.

        Args:
            work: What to do. It is called again if a try was rolled back.
            repeatable: Whether `work` can tell that it was done before. Then it is also called
                again if the line broke during the commit, which may have gone through.
            waits: Whether to wait while the server's memory pool is full. A caller that can make
                its work smaller passes False, and gets an OutOfMemoryError at once.
        """
        self._refuse_write_after_follower_read()
        rules = _RetryRules(writes=True, repeatable=repeatable, waits_for_memory=waits)
        return self._retry(lambda: self._transact(work, neo4j.WRITE_ACCESS), rules)

    @contextmanager
    def holding(self, query: str, **parameters: object) -> Iterator[None]:
        """Hold the locks that a query takes until the block ends, and then roll the query back.

        The server also releases them if this process dies.
        """
        self._refuse_write_after_follower_read()
        with ExitStack() as open_session:

            def take_locks() -> None:
                """Run the query in a new transaction, and leave that open."""
                open_session.close()  # that of an earlier try
                session = self._session(neo4j.WRITE_ACCESS)
                open_session.callback(_close_quietly, session)
                tx = session.begin_transaction()
                tx.run(query, parameters).consume()
                open_session.enter_context(_keeping_line_busy(tx))

            self._retry(take_locks, _RetryRules(writes=True))
            yield

    def _refuse_write_after_follower_read(self) -> None:
        """Raise ReadOnlyError, once, if a write might build on what a lagging follower said."""
        if self._has_read_follower:
            self._has_read_follower = False
            raise ReadOnlyError(messages.neo4j_has_no_leader(self.credentials.uri))

    def _read_once(self, work: Callable[[Transaction], T]) -> T:
        """Read from the leader, or from a follower if no leader has ever been found."""
        if not self._is_routed:
            return self._transact(work, neo4j.READ_ACCESS)
        try:
            # Write access is the driver's only way to ask for the leader.
            return self._transact(work, neo4j.WRITE_ACCESS)
        except DriverError as error:
            # A read-only database never has a leader. One that was lost is waited for.
            if self._has_met_leader or not finds_no_leader(error):
                raise
        self._has_read_follower = True
        return self._transact(work, neo4j.READ_ACCESS)

    def _transact(self, work: Callable[[Transaction], T], access_mode: str) -> T:
        """Call `work` in one transaction, which is committed unless it raises."""
        with self._session(access_mode) as session, session.begin_transaction() as tx:
            if access_mode == neo4j.WRITE_ACCESS:
                self._has_met_leader = True
            result = work(tx)
        self._last_used = time.monotonic()
        return result

    def _session(self, access_mode: str) -> neo4j.Session:
        """Open a session that sees all that this connection has written."""
        # The driver replaces an old line in silence, so a restart in a pause may go unnoticed.
        # A cluster keeps its bookmarks for longer, as a new leader may need them.
        longest_pause = _LINE_SECONDS if self._is_routed else _RESTART_SECONDS
        if time.monotonic() - self._last_used > longest_pause:
            self._forget_bookmarks()
        return self._driver.session(
            database=self.credentials.database,
            default_access_mode=access_mode,
            bookmark_manager=self._bookmarks,
        )

    def _forget_bookmarks(self) -> None:
        """Let later transactions take the database as it is, and wait for no earlier write."""
        self._bookmarks = neo4j.GraphDatabase.bookmark_manager()

    def _may_have_older_data(self, error: Neo4jError | DriverError) -> bool:
        """Tell whether a failure suggests that the server's data was put back from a copy."""
        if refuses_bookmark(error):
            return True
        # In a cluster, a lost line may mean a new leader, for which the bookmarks are needed.
        return is_line_lost(error) and not self._is_routed

    def _usual_delays(self) -> Iterator[float]:
        """Yield the seconds to wait before each further try."""
        yield from _RETRY_DELAYS
        if self._is_routed and self._has_met_leader:  # a read-only database elects no leader
            yield from _ELECTION_DELAYS

    def _retry(self, attempt: Callable[[], T], rules: _RetryRules) -> T:
        """Call `attempt` until it succeeds, or until no further try is allowed.

        The driver has retries of its own, but they would repeat a transaction that is too large.
        """
        usual_delays = self._usual_delays()
        memory_delays = iter(_MEMORY_DELAYS if rules.waits_for_memory else ())
        commit_in_doubt = False
        while True:
            try:
                return attempt()
            except (Neo4jError, DriverError) as error:
                if rules.writes and isinstance(error, IncompleteCommit):
                    commit_in_doubt = True
                if self._may_have_older_data(error):
                    self._forget_bookmarks()
                delays = memory_delays if is_pool_full(error) else usual_delays
                delay = next(delays, None)
                if delay is None or not rules.allow_retry_after(error):
                    raise self._final_error(error, commit_in_doubt) from None
                time.sleep(delay)

    def _final_error(self, error: Exception, commit_in_doubt: bool) -> DatabaseError:
        """Return the error for giving up. An earlier try's doubtful commit matters most."""
        if commit_in_doubt:
            return DatabaseError(messages.neo4j_commit_in_doubt(self.credentials.uri))
        return explain(error, self.credentials)


def _open_driver(credentials: Credentials, is_routed: bool) -> neo4j.Driver:
    """Return a driver that has reached the server and logged in."""
    login = (credentials.user, credentials.password) if credentials.password else None
    try:
        driver = neo4j.GraphDatabase.driver(
            credentials.uri,
            auth=login,
            connection_timeout=_CONNECT_SECONDS,
            connection_acquisition_timeout=_CONNECT_SECONDS + 1,
            max_connection_lifetime=_LINE_SECONDS,
            notifications_min_severity="OFF",
            telemetry_disabled=True,
        )
    except (DriverError, ValueError) as error:
        raise explain(error, credentials, connected=False) from None
    try:
        if is_routed and credentials.database:
            _reach_database(driver, credentials.database)
        else:
            driver.verify_connectivity()
    except Exception as error:  # a port that is not Bolt fails in many ways
        driver.close()
        raise explain(error, credentials, connected=False) from None
    return driver


def _reach_database(driver: neo4j.Driver, database: str) -> None:
    """Begin an empty transaction in a database of a cluster, to see that it can be reached.

    The driver's own check would ask for the user's home database, which need not exist.
    """
    with driver.session(database=database, default_access_mode=neo4j.READ_ACCESS) as session:
        session.begin_transaction().close()


@contextmanager
def _keeping_line_busy(tx: Transaction) -> Iterator[None]:
    """Send an empty query now and then, so that no load balancer drops an idle transaction's line.

    Nothing else may use the transaction until the block ends.
    """
    has_ended = threading.Event()

    def send_queries() -> None:
        """Go on until the block ends, or the server ends the transaction."""
        with suppress(Neo4jError, DriverError):
            while not has_ended.wait(_LINE_SECONDS):
                tx.run("RETURN 1").consume()

    sender = threading.Thread(target=send_queries, daemon=True)
    sender.start()
    try:
        yield
    finally:
        has_ended.set()
        sender.join()


def _close_quietly(session: neo4j.Session) -> None:
    """Close a session, also one whose server has gone."""
    with suppress(Neo4jError, DriverError):
        session.close()
