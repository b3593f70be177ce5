"""Plans for many limits at once."""

from collections.abc import Iterable, Sequence

from rss.network import SupplyNetwork
from rss.plan import Plan
from rss.progress import Progress, silent
from rss.solver import solve


def sweep(
    network: SupplyNetwork,
    limits: Sequence[float],
    *,
    by_budget: bool = False,
    theta: float = 0.5,
    seed: int = 0,
    include: Iterable[str] = (),
    exclude: Iterable[str] = (),
    cascade: bool = False,
    progress: Progress = silent,
) -> list[Plan]:
    """One plan for each limit, in the order given."""
    return [
        solve(
            network,
            None if by_budget else int(limit),
            budget=limit if by_budget else None,
            theta=theta,
            seed=seed,
            include=include,
            exclude=exclude,
            cascade=cascade,
            progress=progress,
        )
        for limit in limits
    ]
