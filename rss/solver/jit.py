"""How the kernels are compiled, and cached so that only a first run compiles them."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numba import njit
from numba.core import event
from numba.core import options as numba_options
from numpy.typing import NDArray
from scipy.sparse import csr_array

from rss.progress import Progress

Positions = NDArray[np.uint32]
Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they can do without reference counts, which would dominate them.
# That option is private: with a numba that has dropped it they are slower, but still right.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
if hasattr(getattr(numba_options, "DefaultOptions", None), "_nrt"):
    _OPTIONS["_nrt"] = False


@cache
def _version(*package: str) -> str:
    """A hash of what a package's kernels are made of: the files that use jit, and `params.py`.

    numba renews a cached kernel when its own file changes, but not when a helper's or a
    constant's file does. So a kernel may use only those of its own package and of this file.
    """
    folder = Path(__file__).parents[2].joinpath(*package)
    sources = {path: path.read_bytes() for path in sorted(folder.rglob("*.py"))}
    used = [
        text for path, text in sources.items() if b"solver.jit" in text or path.stem == "params"
    ]
    return hashlib.sha256(b"".join([Path(__file__).read_bytes(), *used])).hexdigest()[:8]


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It runs without the interpreter lock."""
    package = function.__module__.split(".")[:3]  # such as rss.solver.selection
    function.__qualname__ += f"_{_version(*package)}"
    try:  # numba caches beside the source or, failing that, in the user's cache folder
        return cast(Function, njit(cache=True, nogil=True, **_OPTIONS)(function))
    except RuntimeError:  # neither is writable
        return cast(Function, njit(nogil=True, **_OPTIONS)(function))


def helper(function: Function) -> Function:
    """Compile a function that only kernels call."""
    options: dict[str, Any] = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}
    return cast(Function, njit(**options)(function))


class _CompileListener(event.Listener):
    def __init__(self, progress: Progress) -> None:
        self.progress, self.compiled = progress, False

    def on_start(self, event: Any) -> None:
        if not self.compiled:
            self.compiled = True
            self.progress("Compiling the search; only the first run waits for this", None)

    def on_end(self, event: Any) -> None:
        pass


def warm_up(call_kernels: Callable[[], None], progress: Progress) -> bool:
    """Call kernels on a tiny input, so that they are loaded. Returns whether any was compiled."""
    listener = _CompileListener(progress)
    with event.install_listener("numba:compile", listener):
        call_kernels()
    return listener.compiled


class Links(NamedTuple):
    """A sparse matrix's pattern in CSR form. Unsigned, which spares the kernels sign checks."""

    start: Positions
    to: NDArray[Any]


def links(matrix: csr_array) -> Links:
    rows = csr_array(matrix)
    rows.sort_indices()
    return Links(rows.indptr.astype(np.uint32), rows.indices.astype(np.uint32))


@helper
def span(matrix: Links, row: int) -> range:
    """Where the entries of a row lie in `matrix.to`."""
    at = np.uint64(row)
    return range(np.uint64(matrix.start[at]), np.uint64(matrix.start[at + np.uint64(1)]))


@helper
def signed(position: Any) -> int:
    """numba makes a float of any sum or choice of an unsigned and a signed number."""
    return np.int64(position)  # type: ignore[return-value]


@helper
def length(matrix: Links, row: int) -> int:
    return int(matrix.start[row + 1]) - int(matrix.start[row])
