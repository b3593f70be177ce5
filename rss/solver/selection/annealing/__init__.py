"""The variable neighbourhood search, which anneals, and in dense models adds tabu search."""
