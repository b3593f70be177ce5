// A user's own graph is back from a backup, and is the user's again.
MATCH (n:<<kinds>>) WHERE n.<<owner>> = $network
REMOVE n.<<owner>>
