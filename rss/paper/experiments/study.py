"""A network, the settings, and the folder in which results and finished trials are kept."""

import hashlib
import json
import platform
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import asdict, dataclass
from importlib.metadata import version
from pathlib import Path

import numpy as np
import polars as pl
from matplotlib.figure import Figure

from rss.files import append_text, replacing, write_text
from rss.model.network import SupplyNetwork
from rss.paper.experiments.trials import Row, Sizes, Trial
from rss.parallel import run_tasks
from rss.progress import Progress, silent

JOURNAL = "journal.jsonl"


@dataclass(frozen=True)
class Settings:
    source: str  # where the network came from
    compare_time_limit: float | None
    ablation_time_limit: float | None
    repeats: int
    seed: int  # repeat r uses seed + r
    jobs: int | None = 1
    scheduler: str | None = None

    @property
    def seeds(self) -> range:
        return range(self.seed, self.seed + self.repeats)


class Study:
    def __init__(
        self, network: SupplyNetwork, settings: Settings, folder: Path, progress: Progress = silent
    ) -> None:
        self.network = network.with_disruption(())  # each trial makes its own
        self.settings = settings
        self.sizes = Sizes.of(network)
        self.files: list[str] = []
        self.tables: dict[str, pl.DataFrame] = {}  # by file name
        self.shown: dict[str, pl.DataFrame] = {}  # by title
        self.reused = 0  # trials that an earlier command ran
        self._folder = folder
        self._progress = progress
        self._fingerprint = _fingerprint(network)
        self._version = version("recovery-supplier-selection")
        self._finished = self._read_journal()
        self._from_before = set(self._finished)
        folder.mkdir(parents=True, exist_ok=True)

    def run(
        self, label: str, work: Callable[[SupplyNetwork, Trial], Row], trials: Sequence[Trial]
    ) -> list[Row]:
        """Each trial's settings and result. Only those that the journal lacks are run."""

        def key(trial: Trial) -> str:
            named = (self._version, self._fingerprint, work.__name__, trial)
            return hashlib.sha256(repr(named).encode()).hexdigest()[:24]

        finished = self._finished
        pending = [trial for trial in trials if key(trial) not in finished]
        done = len(trials) - len(pending)
        self.reused += sum(key(trial) in self._from_before for trial in trials)
        where = self.settings
        results = run_tasks(work, self.network, pending, jobs=where.jobs, scheduler=where.scheduler)
        with closing(results):
            for trial in pending:
                self._progress(f"{label}: run {done + 1:,} of {len(trials):,}", done / len(trials))
                finished[key(trial)] = result = next(results)
                # The line break comes first, to close a line that a crash has left torn.
                entry = json.dumps({"key": key(trial), "result": result})
                append_text(self._folder / JOURNAL, "\n" + entry)
                done += 1
            next(results, None)  # a generator that is closed early ends its worker processes
        return [asdict(trial) | finished[key(trial)] for trial in trials]

    def write_table(
        self, name: str, table: pl.DataFrame, title: str = "", shown: pl.DataFrame | None = None
    ) -> None:
        """Write NAME.csv. With a title it is a result too, which people see as `shown` if given."""
        write_text(self._path(f"{name}.csv"), table.write_csv())
        if title:
            self.tables[name] = table
            self.shown[title] = table if shown is None else shown

    def write_figure(self, name: str, figure: Figure) -> None:
        with replacing(self._path(f"{name}.png")) as draft:
            figure.savefig(draft, dpi=130)

    def write_settings(self, experiment: str) -> None:
        text = json.dumps({"experiment": experiment} | self.describe(), indent=2)
        write_text(self._path(f"{experiment}-settings.json"), text + "\n")

    def describe(self) -> Row:
        settings = asdict(self.settings)
        del settings["scheduler"]  # an address may hold a password, and results are passed on
        return settings | {
            "seeds": list(self.settings.seeds),
            **asdict(self.sizes),
            "network": self.network.counts() | {"fingerprint": self._fingerprint},
            "rss": self._version,
            "numpy": np.__version__,
            "python": platform.python_version(),
        }

    def _path(self, name: str) -> Path:
        self.files.append(name)
        return self._folder / name

    def _read_journal(self) -> dict[str, Row]:
        finished = {}
        with suppress(FileNotFoundError):
            for line in (self._folder / JOURNAL).read_bytes().splitlines():
                with suppress(ValueError, KeyError, TypeError):  # a torn line is run again
                    entry = json.loads(line)
                    finished[entry["key"]] = entry["result"]
        return finished


def _fingerprint(network: SupplyNetwork) -> str:
    """Changes with anything that a trial reads."""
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
