"""A synthetic stand-in for the paper's automotive network, whose data is not public."""

import math
from collections.abc import Sized
from itertools import pairwise
from numbers import Integral

import numpy as np
from numpy.random import Generator
from scipy.special import ndtri

from rss.arguments import argument, checked_number, checked_whole
from rss.errors import UsageError
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork, assemble

# Table 1 of the paper.
MANUFACTURERS, KINDS, SUPPLIERS, SUPPLY_EDGES = 47, 27, 5_579, 27_436
MAX_SCALE = 1_000  # 27 million edges

_MANUFACTURER_SIGMA, _KIND_SIGMA = 0.72, 0.28
_DEGREE_EXPONENT, _MAX_DEGREE = 1.2, 1_000
_EDGES_PER_KIND, _CHANCE_OF_EXTRA_KIND = 12, 0.3
_REDRAWS = 100
_ASSEMBLIES = 3  # how many of its products a manufacturer buys from the tier below
_CHANCE_OF_SOURCES = (0.15, 0.45, 0.4)  # that an assembly has one, two or three
_COUNTRIES = {"CN": 30, "DE": 14, "JP": 13, "US": 12, "KR": 8, "MX": 7, "IN": 6, "FR": 5, "TH": 5}


def generate(
    scale: float = 1.0, *, seed: int = 0, tiers: int = 2, times: bool = False
) -> SupplyNetwork:
    """A network with `scale` times the paper's manufacturers, suppliers and supply edges.

    Every manufacturer buys 27 kinds of part, and every product has a supplier. With more than two
    tiers, the manufacturers are split into levels, and each level alone supplies a few products
    of the level above.

    Args:
        scale: The size, as a multiple of the paper's.
        seed: Equal seeds give equal networks.
        tiers: Above 2, manufacturers also supply each other.
        times: Whether to add invented stock, values per day, and days to recover and to help.
    """
    wanted = f"above 0 and at most {MAX_SCALE:,}"
    scale = checked_number("scale", scale, wanted, most=MAX_SCALE, positive=True)
    seed = checked_whole("seed", seed)
    manufacturers = max(1, round(MANUFACTURERS * scale))
    if not (isinstance(tiers, Integral) and 2 <= tiers <= manufacturers + 1):
        raise UsageError(
            f"{argument('tiers')} must lie between 2 and {manufacturers + 1:,} at scale {scale:g}, "
            f"not {tiers}. A larger {argument('scale')} allows more."
        )
    rng = np.random.default_rng(seed)
    link_seller, link_product = _links(manufacturers, tiers, rng)
    firms, link_firm = np.unique(link_seller, return_inverse=True)
    bought_outside = np.ones(manufacturers * KINDS, bool)
    bought_outside[link_product] = False

    vendors = max(1, round(SUPPLIERS * scale) - len(firms))
    needs = int(bought_outside.sum())
    edges = min(max(round(SUPPLY_EDGES * scale) - len(link_product), needs), vendors * needs)
    vendor, product = _supply_edges(_degrees(vendors, edges, needs, rng), bought_outside, rng)
    _source_every_product(product, bought_outside, rng)

    manufacturer_ids = _ids("M", manufacturers)
    suppliers = _ids("S", vendors) + [manufacturer_ids[firm] for firm in firms]
    shares = np.array(list(_COUNTRIES.values())) / sum(_COUNTRIES.values())
    network = assemble(
        suppliers=suppliers,
        manufacturers=manufacturer_ids,
        products=_ids("P", KINDS) * manufacturers,
        required_by=np.repeat(np.arange(manufacturers), KINDS),
        edge_supplier=np.concatenate([vendor, vendors + link_firm]),
        edge_product=np.concatenate([product, link_product]),
        attributes={"country": rng.choice(list(_COUNTRIES), len(suppliers), p=shares).tolist()},
    )
    return _with_times(network, rng) if times else network


def _with_times(network: SupplyNetwork, rng: Generator) -> SupplyNetwork:
    """Whole days, and values in hundreds. These are the last draws, so they change no other."""

    def log_normal(median: float, sigma: float, like: Sized) -> Numbers:
        return np.ceil(median * rng.lognormal(0, sigma, len(like)))

    return network.replace(
        stock_days=log_normal(7, 0.8, network.products),
        value_per_day=100 * log_normal(200, 0.8, network.manufacturers),
        recovery_days=log_normal(45, 0.6, network.suppliers),
        help_days=log_normal(5, 0.5, network.suppliers),
    )


def _ids(prefix: str, count: int) -> list[str]:
    width = len(str(count - 1))
    return [f"{prefix}{number:0{width}}" for number in range(count)]


def _links(manufacturers: int, tiers: int, rng: Generator) -> tuple[Indices, Indices]:
    """The supply edges between levels, as (selling manufacturer, product)."""
    levels = np.array_split(np.arange(manufacturers), tiers - 1)
    edges: list[tuple[int, int]] = []
    for buyers, sellers in pairwise(levels):
        assemblies = [
            buyer * KINDS + kind
            for buyer in buyers
            for kind in rng.choice(KINDS, _ASSEMBLIES, replace=False)
        ]
        # The first source goes round the level, so that each of its firms sells something.
        for turn, product in enumerate(rng.permutation(assemblies)):
            others = min(rng.choice(3, p=_CHANCE_OF_SOURCES), len(sellers) - 1)
            steps = [0, *(1 + rng.choice(len(sellers) - 1, others, replace=False))]
            edges += [(sellers[(turn + step) % len(sellers)], product) for step in steps]
    seller, products = np.array(edges, np.int64).reshape(-1, 2).T
    return seller, products


def _degrees(suppliers: int, edges: int, most: int, rng: Generator) -> Indices:
    """Quantiles of d^-1.2 exp(-d/c), in random order, that add up to `edges`."""
    degree = np.arange(1, min(most, _MAX_DEGREE) + 1)
    quantiles = (np.arange(suppliers) + 0.5) / suppliers

    def drawn(cutoff: float) -> Indices:
        cumulative = np.cumsum(degree**-_DEGREE_EXPONENT * np.exp(-degree / cutoff))
        return degree[np.searchsorted(cumulative, quantiles * cumulative[-1])]

    low, high = 0.01, 1e4
    for _ in range(30):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if drawn(middle).sum() <= edges else (low, middle)
    degrees = rng.permutation(drawn(low))
    while missing := edges - int(degrees.sum()):
        degrees[np.flatnonzero(degrees < most)[:missing]] += 1
    return degrees


def _popularity(count: int, sigma: float, rng: Generator) -> Numbers:
    """Log-normal quantiles that add up to 1, in random order."""
    weights = np.exp(sigma * ndtri((np.arange(count) + 0.5) / count))
    return rng.permutation(weights / weights.sum())


def _offers(degrees: Indices, popularity: Numbers, rng: Generator) -> tuple[Indices, Indices]:
    """How many kinds each supplier makes, and those kinds, supplier by supplier."""
    extra = rng.random(len(degrees)) < _CHANCE_OF_EXTRA_KIND
    counts = np.minimum(1 + degrees // _EDGES_PER_KIND + extra, KINDS)
    # Sorting exponential waiting times draws without replacement, by popularity.
    waits = rng.standard_exponential((len(degrees), KINDS), np.float32)
    waits /= popularity
    return counts, np.argsort(waits)[np.arange(KINDS) < counts[:, None]]


def _supply_edges(degrees: Indices, allowed: Flags, rng: Generator) -> tuple[Indices, Indices]:
    """For each supplier as many distinct allowed products as its degree, as (supplier, product)."""
    products = len(allowed)
    buyer_popularity = _popularity(products // KINDS, _MANUFACTURER_SIGMA, rng)
    kind_popularity = _popularity(KINDS, _KIND_SIGMA, rng)
    counts, kinds = _offers(degrees, kind_popularity, rng)
    wheel = np.concatenate([[0], np.cumsum(kind_popularity[kinds])])
    ends = np.cumsum(counts)

    def draw(supplier: Indices) -> Indices:
        spin = rng.uniform(wheel[(ends - counts)[supplier]], wheel[ends[supplier]])
        offer = np.minimum(np.searchsorted(wheel, spin, side="right"), ends[supplier]) - 1
        buyer = rng.choice(len(buyer_popularity), len(supplier), p=buyer_popularity)
        return buyer * KINDS + kinds[offer]

    supplier = np.repeat(np.arange(len(degrees)), degrees)
    product = np.empty_like(supplier)
    unsettled = redraw = np.arange(len(supplier))
    rounds = 0
    while len(redraw):
        # In a tiny network a supplier's kinds may hold too few products; then any will do.
        rounds += 1
        product[redraw] = (
            draw(supplier[redraw]) if rounds <= _REDRAWS else rng.choice(products, len(redraw))
        )
        pairs = supplier[unsettled] * products + product[unsettled]
        kept = np.zeros(len(unsettled), bool)
        kept[np.unique(pairs, return_index=True)[1]] = True
        redraw = unsettled[~(kept & allowed[product[unsettled]])]
        unsettled = unsettled[np.isin(supplier[unsettled], supplier[redraw])]
    return supplier, product


def _source_every_product(product: Indices, allowed: Flags, rng: Generator) -> None:
    """Move a spare edge, of the same kind if there is one, to each product that has none."""
    unsourced = np.flatnonzero(allowed & (np.bincount(product, minlength=len(allowed)) == 0))
    spare = np.ones(len(product), bool)
    spare[np.unique(product, return_index=True)[1]] = False
    kind = product % KINDS
    for wanted in np.unique(unsourced % KINDS):
        needy = unsourced[unsourced % KINDS == wanted]
        alike = np.flatnonzero(spare & (kind == wanted))
        pool = alike if len(alike) >= len(needy) else np.flatnonzero(spare)
        moved = rng.choice(pool, len(needy), replace=False)
        product[moved], spare[moved] = needy, False
