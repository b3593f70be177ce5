"""The proven bound on the loss: a Lagrangian relaxation, and the search for its prices."""
