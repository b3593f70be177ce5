"""An edit renews the cached kernels of its own package, and of no other."""

import pytest

from rss.solver import jit

PACKAGES = ("solver/selection", "solver/schedule", "paper/methods")


@pytest.mark.parametrize(
    ("edited", "renewed"),
    [
        ("solver/selection/annealing/moves.py", ["solver/selection"]),
        ("solver/schedule/params.py", ["solver/schedule"]),
        ("paper/methods/annealing/moves.py", ["paper/methods"]),
        ("solver/selection/notes.py", []),
        ("solver/jit.py", list(PACKAGES)),
    ],
)
def test_the_cache_version_follows_what_kernels_are_made_of(monkeypatch, tmp_path, edited, renewed):
    root = tmp_path / "rss"
    for package in PACKAGES:
        (root / package / "annealing").mkdir(parents=True)
        (root / package / "annealing/moves.py").write_text("from rss.solver.jit import kernel")
        (root / package / "params.py").touch()
        (root / package / "notes.py").touch()
    (root / "solver/jit.py").touch()
    monkeypatch.setattr(jit, "__file__", str(root / "solver/jit.py"))

    def versions():
        return {name: jit._version.__wrapped__("rss", *name.split("/")) for name in PACKAGES}

    before = versions()
    (root / edited).write_text((root / edited).read_text() + "\nSTEPS = 2")
    assert [name for name, version in versions().items() if version != before[name]] == renewed
