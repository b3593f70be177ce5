"""Section 5 of the paper, on any network."""

import importlib
from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rss.experiments.study import Study

NAMES = ("network", "tuning", "compare", "ablation")

# Seconds per search in `compare` and in `ablation`.
DEFAULT_LIMITS = (0.5, 2.0)
PAPER_LIMITS = (600.0, 60.0)


def run_experiments(names: Sequence[str], study: "Study") -> None:
    """Write each experiment's settings, tables and figures into the study's folder."""
    for name in names:
        study.write_settings(name)
        importlib.import_module(f"rss.experiments.{name}").run(study)
