"""Whom to help, when the question has no horizon. docs/search.md describes the method.

In the order in which a request passes through them:

- `planner` turns a request into a plan. `standalone` is the way in for other analyses.
- `model` keeps the damage that help can undo, as candidates, needs and gates.
- `reduce` shrinks that model.
- `search` runs the methods in turn: `greedy`, the linear relaxation in `bound`, `beliefs` for large
  plans, `annealing/`, and the branch and bound in `proof`, whose linear programs `simplex` solves.

Beneath them, `arrays` is the model as compiled code reads it, `state` evaluates a plan as it
changes, `kernels` loads the compiled code, and `params` holds every tuned value.
"""
