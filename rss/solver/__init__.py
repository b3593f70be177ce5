"""From a question to a plan.

- `answer.py` is the way in, and `request.py` checks the question against the network.
- `conditions.py` handles forced, barred and kept picks.
- `planning.py` hands a request to one of the two searches. `selection/` chooses whom to help, and
  `schedule/` also says when, for a question with a horizon.
- `notes.py` explains the plan that comes back.
- `jit.py` compiles the searches' inner loops. On a first run, `precompile.py` does so early.
"""

from rss.model.question import METHODS
from rss.solver.answer import solve

__all__ = ["METHODS", "solve"]  # a released manual names these two under `rss.solver`
