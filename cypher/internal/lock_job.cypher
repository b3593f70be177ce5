// Never committed. While the transaction is open, a second load of this network waits here.
MERGE (:RssLock {network: $network})
