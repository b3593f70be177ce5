"""Compile the inner loops of the searches with numba, and cache them between runs.

A *kernel* is a compiled function that Python calls, and a *helper* is one that only compiled code
calls. Both follow a few rules, which explain why they look unlike other Python:

- They allocate nothing. Their caller hands in all arrays, scratch space included, in a NamedTuple.
- Numbers that change live in an array of one record, since a NamedTuple cannot be changed.
- Positions are unsigned where speed matters, which spares the check for a negative index.
- A helper is copied into each place that calls it. So a large one is at times called from a loop
  of two turns rather than from two places, which keeps compiling quick.

This module also has `Links`, the form in which kernels read a sparse matrix.
"""

import hashlib
from collections import defaultdict
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias, TypeVar, cast

import numpy as np
from numba import njit
from numba.core import event
from numba.core import options as numba_options
from numpy.typing import NDArray
from scipy.sparse import csr_array

from rss.model import cycles
from rss.model.transit import DAY_TOLERANCE, SHARE_TOLERANCE
from rss.progress import Progress
from rss.solver.background import COMPILING, BackgroundCompiler

# A value that only numba can type: a record whose fields are attributes, or an integer that may be
# signed or unsigned.
Native: TypeAlias = Any
Records = NDArray[Native]  # An array with a structured dtype.
Positions = NDArray[np.uint32]
Counts = NDArray[np.int32]
Function = TypeVar("Function", bound=Callable[..., object])

# The constants that kernels take from outside their own package. numba compiles their values in.
_MODEL_CONSTANTS = {
    "DAY_TOLERANCE": DAY_TOLERANCE,
    "SHARE_TOLERANCE": SHARE_TOLERANCE,
    "DAMPING": cycles.DAMPING,
    "LEAST_RISE": cycles.LEAST_RISE,
    "RISES_BEFORE_SOLVING": cycles.RISES_BEFORE_SOLVING,
    "SPARE_NEWTON_STEPS": cycles.SPARE_NEWTON_STEPS,
}

# The kernels and helpers of each search, by which the progress of compiling is measured.
_FUNCTIONS_OF: dict[str, set[object]] = defaultdict(set)

# Knuth's constants for a 64-bit linear congruential generator, from MMIX.
_RANDOM_MULTIPLIER = np.uint64(6364136223846793005)
_RANDOM_INCREMENT = np.uint64(1442695040888963407)


def _undocumented(**options: bool) -> dict[str, Native]:
    """Return those of some undocumented options that the installed numba still has."""
    known = getattr(numba_options, "DefaultOptions", None)
    return {name: value for name, value in options.items() if hasattr(known, name)}


# This is the one place that uses options which numba does not document. They only save time: with a
# numba that has dropped one, the kernels are slower but still right.
# - Kernels allocate nothing, so they can do without counting references to their arrays, which
#   would take most of their time. numba has no other way to turn that off than `_nrt`.
# - The other two leave out wrappers that nobody calls, which makes compiling quicker.
_KERNEL_OPTIONS = _undocumented(_nrt=False, no_cfunc_wrapper=True)
_HELPER_OPTIONS = _undocumented(_nrt=False, no_cfunc_wrapper=True, no_cpython_wrapper=True)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached, and runs without the interpreter lock."""
    package = function.__module__.split(".")[:3]  # Such as rss.solver.selection.
    # numba names a cache file after the function, so a new version gets a new file.
    function.__qualname__ += f"_{_source_version(*package)}"
    try:
        # numba caches beside the source or, failing that, in the user's cache folder.
        compiled = njit(cache=True, nogil=True, error_model="numpy", **_KERNEL_OPTIONS)(function)
    except RuntimeError:  # Neither can be written.
        compiled = njit(nogil=True, error_model="numpy", **_KERNEL_OPTIONS)(function)
    return _counted(function, compiled)


def helper(function: Function) -> Function:
    """Compile a function that only kernels and other helpers call. It is inlined into them."""
    compiled = njit(forceinline=True, error_model="numpy", **_HELPER_OPTIONS)(function)
    return _counted(function, compiled)


def rare_helper(function: Function) -> Function:
    """Compile a large helper that is seldom called. It is not copied into those that call it."""
    return _counted(function, njit(error_model="numpy", **_HELPER_OPTIONS)(function))


def _counted(function: Function, compiled: object) -> Function:
    """Note a compiled function under its search, and give it the type of the plain one."""
    search, *_ = function.__module__.removeprefix("rss.solver.").split(".")
    _FUNCTIONS_OF[search].add(compiled)
    return cast(Function, compiled)


@cache
def _source_version(*package: str) -> str:
    """Hash all that a package's kernels are made of.

    numba renews a cached kernel when the kernel's own file changes, but not when the file of a
    helper or of a constant does. This hash makes up for that. It covers this file, the package's
    files that import it, its `params.py` and `_MODEL_CONSTANTS`. A kernel must use nothing else.
    """
    digest = hashlib.sha256(Path(__file__).read_bytes())
    digest.update(repr(_MODEL_CONSTANTS).encode())
    folder = Path(__file__).parents[2].joinpath(*package)
    for path in sorted(folder.rglob("*.py")):
        source = path.read_bytes()
        if b"solver.jit" in source or path.stem == "params":
            digest.update(source)
    return digest.hexdigest()[:8]


class _CompileListener(event.Listener):
    """Tells the user which share of a search's functions numba has compiled."""

    def __init__(self, search: str, progress: Progress) -> None:
        """Take the search's package in rss/solver, and the function that tells the user."""
        self._functions = _FUNCTIONS_OF[search]
        self._finished: set[object] = set()
        self._progress = progress
        self.compiled = False

    def on_start(self, event: Native) -> None:
        """Report the share as each function is begun."""
        self.compiled = True
        self._progress(COMPILING, len(self._finished) / max(len(self._functions), 1))

    def on_end(self, event: Native) -> None:
        """Count the function, unless it is one of numba's own."""
        self._finished.update({event.data["dispatcher"]} & self._functions)


def warm_up(search: str, call_kernels: Callable[[], None], progress: Progress) -> bool:
    """Load a search's kernels by calling them on a tiny input.

    Returns:
        Whether any had to be compiled, here or by a process in the background.
    """
    has_waited = BackgroundCompiler(search).wait(progress)
    listener = _CompileListener(search, progress)
    with event.install_listener("numba:compile", listener):
        call_kernels()
    return has_waited or listener.compiled


class Links(NamedTuple):
    """The pattern of a sparse matrix, in compressed rows.

    Row r links to the columns `to[start[r] : start[r + 1]]`. A kernel walks through them with

        for entry in row_entries(matrix, row):
            column = matrix.to[entry]
    """

    start: Positions
    to: NDArray[Native]  # Positions, or records that hold one.


def links_of(matrix: csr_array) -> Links:
    """Return where a sparse matrix has entries, with the columns of each row in rising order."""
    rows = csr_array(matrix)
    rows.sort_indices()
    return Links(rows.indptr.astype(np.uint32), rows.indices.astype(np.uint32))


@helper
def row_entries(matrix: Links, row: int) -> range:
    """Return the positions in `matrix.to` of one row's entries."""
    this_row = np.uint64(row)
    next_row = this_row + np.uint64(1)
    return range(np.uint64(matrix.start[this_row]), np.uint64(matrix.start[next_row]))


@helper
def row_length(matrix: Links, row: int) -> int:
    """Return how many entries a row has."""
    return int(matrix.start[row + 1]) - int(matrix.start[row])


@helper
def signed(position: Native) -> int:
    """Make a position signed. numba makes a float of any mix of a signed and an unsigned number."""
    return np.int64(position)  # type: ignore[return-value]


@helper
def next_random(state: Native) -> Native:
    """Return the next state of a fast 64-bit random generator. Use only its high bits."""
    return state * _RANDOM_MULTIPLIER + _RANDOM_INCREMENT
