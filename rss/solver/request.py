"""What the user asks for, checked once so that the search can trust it."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from numbers import Real

import numpy as np

from rss.errors import InputError, UsageError
from rss.metrics import check_theta
from rss.model.names import did_you_mean
from rss.model.network import Flags, Indices, SupplyNetwork
from rss.solver import METHODS, OWN_METHODS
from rss.wording import amount, counted

_COST_BITS = 58  # whole-number costs add up exactly, with room to overspend while searching


@dataclass(frozen=True)
class Request:
    """Exactly one of `k` and `budget` is set."""

    network: SupplyNetwork
    k: int | None
    budget: float | None
    theta: float
    method: str
    seed: int
    time_limit: float | None
    include: Flags
    exclude: Flags
    cascade: bool

    def with_limit(self, limit: float) -> Request:
        """The same question, checked, for another K or another budget."""
        if self.budget is None:
            request = replace(self, k=_whole("-k", limit))
        else:
            request = replace(self, budget=_number("--budget", limit))
        _check_demands(request)
        return request

    def costs(self) -> Indices:
        """Each supplier's cost in whole units. One that exceeds the budget stays above it."""
        if self.budget is None:
            return np.ones(len(self.include), np.int64)
        capped = np.minimum(self.network.recovery_cost, 2 * self.budget or math.ulp(0))
        return np.ldexp(capped, self._shift()).astype(np.int64)

    def room(self, limit: float | None = None) -> int:
        """The units left after the included suppliers, under this request's limit or a lower."""
        if self.budget is None:
            units = min(int((self.k or 0) if limit is None else limit), len(self.include))
        else:
            units = int(math.ldexp(self.budget if limit is None else limit, self._shift()))
            units += units >> 51  # decimals are not exact in binary: 0.1 and 0.2 must fit in 0.3
        return units - sum(self.costs()[self.include].tolist())

    def _shift(self) -> int:
        return _COST_BITS - math.frexp(self.budget or math.ulp(0))[1]


def checked_request(
    network: SupplyNetwork,
    k: int | None = None,
    *,
    ratio: float | None = None,
    budget: float | None = None,
    theta: float = 0.5,
    method: str = "evns",
    seed: int = 0,
    time_limit: float | None = None,
    include: Iterable[str] = (),
    exclude: Iterable[str] = (),
    cascade: bool = False,
) -> Request:
    """The request, or an error that says what is wrong with it."""
    if not isinstance(network, SupplyNetwork):
        hint = "; pass its `.network`" if hasattr(network, "network") else ""
        raise UsageError(
            f"The network must be a SupplyNetwork, not {type(network).__name__}{hint}."
        )
    _check_method(method, cascade)
    if sum(limit is not None for limit in (k, ratio, budget)) != 1:
        raise UsageError("Give exactly one limit: -k, --ratio or --budget.")
    if ratio is not None:
        k = _share_of(int(network.disrupted.sum()), ratio)
    check_theta(_number("--theta", theta, "a number between 0 and 1"))
    if time_limit is not None and not _number("--time-limit", time_limit, "seconds above 0"):
        raise UsageError("--time-limit must be seconds above 0, not 0.")
    request = Request(
        network=network,
        k=None if k is None else _whole("-k", k),
        budget=None if budget is None else _number("--budget", budget),
        theta=float(theta),
        method=method,
        seed=_whole("--seed", seed),
        time_limit=None if time_limit is None else float(time_limit),
        include=network.flags_for(include),
        exclude=network.flags_for(exclude),
        cascade=bool(cascade),
    )
    _check_demands(request)
    return request


def _check_method(method: str, cascade: bool) -> None:
    if method not in METHODS:
        hint = did_you_mean(str(method), METHODS)
        raise UsageError(f"Unknown method {method!r}{hint}. Choose from {', '.join(METHODS)}.")
    if cascade and method not in OWN_METHODS:
        raise UsageError(
            f"The paper's method {method!r} knows two tiers only. "
            f"With --cascade, choose from {', '.join(OWN_METHODS)}."
        )


def _number(flag: str, value: object, wanted: str = "a finite number that is 0 or more") -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < math.inf:
        raise UsageError(f"{flag} must be {wanted}, not {value!r}.")
    return float(value)


def _whole(flag: str, value: float) -> int:
    wanted = "a whole number that is 0 or more"
    if not (type(value) is int and value >= 0) and _number(flag, value, wanted) % 1:
        raise UsageError(f"{flag} must be {wanted}, not {value!r}.")
    return int(value)


def _share_of(disrupted: int, ratio: float) -> int:
    """K for a recovery ratio: the nearest whole number, halves going up."""
    wanted = "a share of the disrupted suppliers, from 0 to 1"
    if _number("--ratio", ratio, wanted) > 1:
        raise UsageError(f"--ratio must be {wanted}, not {ratio!r}.")
    return math.floor(Fraction(str(float(ratio))) * disrupted + Fraction(1, 2))


def _check_demands(request: Request) -> None:
    network, include = request.network, request.include
    for flags, problem in (
        (include & request.exclude, "is both included and excluded. Drop one of the two."),
        (
            include & ~network.disrupted,
            "is not disrupted, so it needs no help. Drop its --include.",
        ),
    ):
        if flags.any():
            raise InputError(f"Supplier {network.suppliers[int(flags.argmax())]!r} {problem}")
    if request.room() >= 0:
        return
    if request.budget is None:
        raise UsageError(
            f"--include names {counted(int(include.sum()), 'supplier')}, but K is {request.k}. "
            "Raise K or include fewer."
        )
    raise UsageError(
        f"The included suppliers cost {amount(float(network.recovery_cost[include].sum()))}, more "
        f"than the budget of {amount(request.budget)}. Raise --budget or include fewer."
    )
