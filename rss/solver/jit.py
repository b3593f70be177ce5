"""How the kernels are compiled, and cached so that only a first run compiles them."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy.sparse import csr_array

Positions = NDArray[np.uint32]
Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they can do without reference counts, which would dominate them.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

# numba renews a cached kernel when its own file changes, but not when a helper's file does.
_SOURCES = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]
_VERSION = hashlib.sha256(b"".join(s for s in _SOURCES if b"solver.jit" in s)).hexdigest()[:8]


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It runs without the interpreter lock."""
    function.__qualname__ += f"_{_VERSION}"
    try:  # numba caches beside the source or, failing that, in the user's cache folder
        return cast(Function, njit(cache=True, nogil=True, **_OPTIONS)(function))
    except RuntimeError:  # neither is writable
        return cast(Function, njit(nogil=True, **_OPTIONS)(function))


def helper(function: Function) -> Function:
    """Compile a function that only kernels call."""
    options: dict[str, Any] = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}
    return cast(Function, njit(**options)(function))


class Links(NamedTuple):
    """The pattern of a sparse matrix. Unsigned, which spares the kernels sign checks."""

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
