"""A network, the settings, and the folder in which results and finished trials are kept.

Each finished trial is added to a journal in that folder at once. After an interruption, the same
command thus runs only the trials that are left.
"""

import hashlib
import json
import platform
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import asdict, dataclass
from importlib.metadata import version
from pathlib import Path

import numpy as np
import polars as pl
from matplotlib.figure import Figure

from rss.files import append_text, replacing, write_text
from rss.model.network import SupplyNetwork
from rss.model.result import JsonObject
from rss.paper.experiments.trials import CaseSizes, Trial
from rss.parallel import run_tasks
from rss.progress import Progress, silent

JOURNAL = "journal.jsonl"

# Runs one trial, and returns its figures as the journal holds them.
TrialRunner = Callable[[SupplyNetwork, Trial], JsonObject]


@dataclass(frozen=True)
class StudySettings:
    """How the experiments are run. A time limit is in seconds for each search."""

    source: str  # where the network came from
    compare_time_limit: float | None
    ablation_time_limit: float | None
    repeats: int
    seed: int
    jobs: int | None = 1
    scheduler: str | None = None

    @property
    def seeds(self) -> range:
        """One seed for each repeat."""
        return range(self.seed, self.seed + self.repeats)


class Study:
    """Runs trials on one network, and writes the tables and figures into one folder."""

    def __init__(
        self,
        network: SupplyNetwork,
        settings: StudySettings,
        folder: Path,
        progress: Progress = silent,
    ) -> None:
        """Read the folder's journal, and make the folder if it is new."""
        self.network = network.with_disruption(())  # each trial makes its own
        self.settings = settings
        self.sizes = CaseSizes.of(network)
        self.files: list[str] = []
        self.tables: dict[str, pl.DataFrame] = {}  # by file name
        self.shown: dict[str, pl.DataFrame] = {}  # by title
        self.reused = 0  # trials that an earlier command ran
        self._folder = folder
        self._progress = progress
        self._fingerprint = _fingerprint(network)
        self._version = version("recovery-supplier-selection")
        self._finished = _read_journal(folder / JOURNAL)
        self._from_before = set(self._finished)
        folder.mkdir(parents=True, exist_ok=True)

    def run(self, label: str, work: TrialRunner, trials: Sequence[Trial]) -> list[JsonObject]:
        """Return each trial's settings and figures. Only those that the journal lacks are run."""
        key_of = {trial: self._key(work, trial) for trial in trials}
        self.reused += sum(key_of[trial] in self._from_before for trial in trials)
        pending = [trial for trial in trials if key_of[trial] not in self._finished]
        results = run_tasks(
            work, self.network, pending, jobs=self.settings.jobs, scheduler=self.settings.scheduler
        )
        with closing(results):
            for done, trial in enumerate(pending, len(trials) - len(pending)):
                self._progress(f"{label}: run {done + 1:,} of {len(trials):,}", done / len(trials))
                self._record(key_of[trial], next(results))
            next(results, None)  # a generator that is closed early ends its worker processes
        return [asdict(trial) | self._finished[key_of[trial]] for trial in trials]

    def _key(self, work: TrialRunner, trial: Trial) -> str:
        """Hash all that a trial's result depends on. Users' journals hold these keys."""
        facts = (self._version, self._fingerprint, work.__name__, trial)
        return hashlib.sha256(repr(facts).encode()).hexdigest()[:24]

    def _record(self, key: str, result: JsonObject) -> None:
        """Add a finished trial to the journal."""
        self._finished[key] = result
        entry = json.dumps({"key": key, "result": result})
        # The line break comes first, to close a line that a crash has left torn.
        append_text(self._folder / JOURNAL, "\n" + entry)

    def write_table(
        self, name: str, table: pl.DataFrame, title: str = "", shown: pl.DataFrame | None = None
    ) -> None:
        """Write NAME.csv. With a title it is a result too, which people see as `shown` if given."""
        write_text(self._new_file(f"{name}.csv"), table.write_csv())
        if title:
            self.tables[name] = table
            self.shown[title] = table if shown is None else shown

    def write_figure(self, name: str, figure: Figure) -> None:
        """Write NAME.png."""
        with replacing(self._new_file(f"{name}.png")) as draft:
            figure.savefig(draft, dpi=130)

    def write_settings(self, experiment: str) -> None:
        """Write what is needed to repeat one experiment."""
        text = json.dumps({"experiment": experiment} | self.describe(), indent=2)
        write_text(self._new_file(f"{experiment}-settings.json"), text + "\n")

    def describe(self) -> JsonObject:
        """Return the settings, the sizes and the versions."""
        settings = asdict(self.settings)
        del settings["scheduler"]  # an address may hold a password, and results are passed on
        return {
            **settings,
            "seeds": list(self.settings.seeds),
            **asdict(self.sizes),
            "network": self.network.counts() | {"fingerprint": self._fingerprint},
            "rss": self._version,
            "numpy": np.__version__,
            "python": platform.python_version(),
        }

    def _new_file(self, name: str) -> Path:
        """List a file among those written, and return its path."""
        self.files.append(name)
        return self._folder / name


def _read_journal(path: Path) -> dict[str, JsonObject]:
    """Return the figures of the finished trials, by their keys."""
    if not path.exists():
        return {}
    finished = {}
    for line in path.read_bytes().splitlines():
        try:
            entry = json.loads(line)
            finished[entry["key"]] = entry["result"]
        except (ValueError, KeyError, TypeError):
            continue  # a torn line, whose trial is run again
    return finished


def _fingerprint(network: SupplyNetwork) -> str:
    """Hash everything of a network that a trial reads."""
    digest = hashlib.sha256()
    for part in (
        network.supplies.indptr,
        network.supplies.indices,
        network.required_by,
        network.product_weight,
        network.manufacturer_weight,
    ):
        digest.update(np.asarray(part, np.float64).tobytes() + b"|")
    return digest.hexdigest()[:16]
