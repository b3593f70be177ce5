"""Files that the page writes for the browser. None of them stays on this computer."""

import tempfile
from collections.abc import Callable
from pathlib import Path

from nicegui import ui

from rss.progress import Progress
from rss.web.jobs import PageJob


async def download(job: PageJob, filename: str, write: Callable[[Path, Progress], object]) -> None:
    """Let a function write a file in a job's thread, and hand that file to the browser."""

    def content(progress: Progress) -> bytes:
        """Write the file into a temporary folder, and return its bytes."""
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / filename
            write(path, progress)
            return path.read_bytes()

    ui.download.content(await job.call(content), filename)
