"""The variable neighbourhood search, which anneals in each of two neighbourhoods."""
