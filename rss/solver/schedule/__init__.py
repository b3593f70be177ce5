"""Whom to help, when, and with which team. docs/search.md describes the method.

In the order in which a request with a horizon passes through them:

- `planner` turns a request into a schedule.
- `model` holds the days that help can change, as jobs, needs and lines. `building` makes it from
  the `lines` and their needs' `gaps`, and `reduce` shrinks it.
- `every_order` answers at once where a network with units has only a handful of jobs. Else:
- `search` runs the methods in turn: `greedy`; the `bound`, which finds prices for the Lagrangian
  `relaxation`; `annealing` on the teams' `queues` and on a `board`, or `beam` search; and the
  `proof`.
- `underway` reworks a schedule for teams that are already out.

Beneath them, `state` keeps the loss of a schedule up to date as it changes, and `params` holds the
tuned values.
"""
