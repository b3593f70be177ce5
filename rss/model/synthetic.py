"""A synthetic stand-in for the paper's automotive network, whose data is not public.

Every manufacturer buys the same 27 kinds of part, so product number `m * KINDS + k` is manufacturer
m's need for kind k. A few suppliers have very many supply edges, and most have one or two. A seed
must always give the same network, so the order of the random draws never changes.
"""

import math
from itertools import pairwise
from numbers import Integral

import numpy as np
from numpy.random import Generator
from scipy.special import ndtri

from rss.arguments import checked_number, checked_whole
from rss.errors import UsageError
from rss.messages import network as messages
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork, assemble

# Table 1 of the paper.
MANUFACTURERS = 47
KINDS = 27
SUPPLIERS = 5_579
SUPPLY_EDGES = 27_436
MAX_SCALE = 1_000  # 27 million edges

# How unevenly the supply edges fall on manufacturers and on kinds of part (log-normal).
_MANUFACTURER_SIGMA = 0.72
_KIND_SIGMA = 0.28
# A supplier's degree is its number of supply edges.
_DEGREE_EXPONENT = 1.2
_MAX_DEGREE = 1_000
# A supplier makes one kind, one more for each so many edges, and perhaps an extra one.
_EDGES_PER_KIND = 12
_CHANCE_OF_EXTRA_KIND = 0.3
_REDRAWS = 100  # of a repeated edge, among the supplier's own kinds
_ASSEMBLIES = 3  # how many of its products a manufacturer buys from the tier below
_CHANCE_OF_SOURCES = (0.15, 0.45, 0.4)  # that an assembly has one, two or three
# Percent of the suppliers.
_COUNTRIES = {"CN": 30, "DE": 14, "JP": 13, "US": 12, "KR": 8, "MX": 7, "IN": 6, "FR": 5, "TH": 5}


def generate(
    scale: float = 1.0, *, seed: int = 0, tiers: int = 2, times: bool = False
) -> SupplyNetwork:
    """Generate a network with `scale` times the paper's manufacturers, suppliers and supply edges.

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
    rng = np.random.default_rng(checked_whole("seed", seed))
    manufacturers = max(1, round(MANUFACTURERS * scale))
    if not isinstance(tiers, Integral) or not 2 <= tiers <= manufacturers + 1:
        raise UsageError(messages.tiers_do_not_fit_scale(tiers, manufacturers + 1, scale))

    # First the products that manufacturers buy from each other.
    link_seller, link_product = _links_between_tiers(manufacturers, tiers, rng)
    selling_firms, link_firm = np.unique(link_seller, return_inverse=True)
    bought_outside = np.ones(manufacturers * KINDS, bool)
    bought_outside[link_product] = False

    # Vendors supply all the others. Each needs an edge, and can have one from each vendor.
    vendors = max(1, round(SUPPLIERS * scale) - len(selling_firms))
    products = int(bought_outside.sum())
    edges = round(SUPPLY_EDGES * scale) - len(link_product)
    edges = min(max(edges, products), vendors * products)
    degrees = _degrees(vendors, edges, products, rng)
    edge_vendor, edge_product = _supply_edges(degrees, bought_outside, rng)
    _source_every_product(edge_product, bought_outside, rng)

    manufacturer_ids = _ids("M", manufacturers)
    suppliers = _ids("S", vendors) + [manufacturer_ids[firm] for firm in selling_firms]
    network = assemble(
        suppliers=suppliers,
        manufacturers=manufacturer_ids,
        products=_ids("P", KINDS) * manufacturers,
        required_by=np.repeat(np.arange(manufacturers), KINDS),
        edge_supplier=np.concatenate([edge_vendor, vendors + link_firm]),
        edge_product=np.concatenate([edge_product, link_product]),
        attributes={"country": _countries(len(suppliers), rng)},
    )
    return _with_times(network, rng) if times else network


def _countries(count: int, rng: Generator) -> list[str]:
    """Draw a country for each supplier."""
    shares = np.array(list(_COUNTRIES.values())) / sum(_COUNTRIES.values())
    return rng.choice(list(_COUNTRIES), count, p=shares).tolist()


def _with_times(network: SupplyNetwork, rng: Generator) -> SupplyNetwork:
    """Add whole days, and values in hundreds. These are the last draws, so they change no other."""

    def log_normal(median: float, sigma: float, count: int) -> Numbers:
        """Draw log-normal values, rounded up."""
        return np.ceil(median * rng.lognormal(0, sigma, count))

    return network.replace(
        stock_days=log_normal(7, 0.8, len(network.products)),
        value_per_day=100 * log_normal(200, 0.8, len(network.manufacturers)),
        recovery_days=log_normal(45, 0.6, len(network.suppliers)),
        help_days=log_normal(5, 0.5, len(network.suppliers)),
    )


def _ids(prefix: str, count: int) -> list[str]:
    """Make ids with leading zeros, so that they sort in order: S00, S01, ... S10."""
    width = len(str(count - 1))
    return [f"{prefix}{number:0{width}}" for number in range(count)]


def _links_between_tiers(manufacturers: int, tiers: int, rng: Generator) -> tuple[Indices, Indices]:
    """Draw the supply edges between levels. Return the selling manufacturer and product of each."""
    levels = np.array_split(np.arange(manufacturers), tiers - 1)
    edge_seller = []
    edge_product = []
    for buyers, sellers in pairwise(levels):
        assemblies = []
        for buyer in buyers:
            kinds = rng.choice(KINDS, _ASSEMBLIES, replace=False)
            assemblies.extend(buyer * KINDS + kinds)
        # The first source goes round the level, so that each of its firms sells something.
        for turn, product in enumerate(rng.permutation(assemblies)):
            further_sources = min(rng.choice(3, p=_CHANCE_OF_SOURCES), len(sellers) - 1)
            steps_on = 1 + rng.choice(len(sellers) - 1, further_sources, replace=False)
            for step in (0, *steps_on):
                edge_seller.append(sellers[(turn + step) % len(sellers)])
                edge_product.append(product)
    return np.array(edge_seller, np.int64), np.array(edge_product, np.int64)


def _degrees(suppliers: int, edges: int, most: int, rng: Generator) -> Indices:
    """Give each supplier a degree of at most `most`, so that the degrees add up to `edges`.

    They are the quantiles of P(d) ~ d^-1.2 exp(-d / cutoff), in random order. The cutoff is found
    by bisection, and the few edges that are then left over go to the first suppliers.
    """
    degree = np.arange(1, min(most, _MAX_DEGREE) + 1)
    quantiles = (np.arange(suppliers) + 0.5) / suppliers

    def degrees_for(cutoff: float) -> Indices:
        """Return the quantiles for one cutoff."""
        cumulative = np.cumsum(degree**-_DEGREE_EXPONENT * np.exp(-degree / cutoff))
        return degree[np.searchsorted(cumulative, quantiles * cumulative[-1])]

    low, high = 0.01, 1e4
    for _ in range(30):
        middle = math.sqrt(low * high)
        if degrees_for(middle).sum() <= edges:
            low = middle
        else:
            high = middle
    degrees = rng.permutation(degrees_for(low))
    while degrees.sum() < edges:
        left_over = edges - int(degrees.sum())
        with_room = np.flatnonzero(degrees < most)
        degrees[with_room[:left_over]] += 1
    return degrees


def _popularity(count: int, sigma: float, rng: Generator) -> Numbers:
    """Return log-normal quantiles that add up to 1, in random order."""
    quantiles = (np.arange(count) + 0.5) / count
    weights = np.exp(sigma * ndtri(quantiles))
    return rng.permutation(weights / weights.sum())


def _kinds_made(degrees: Indices, popularity: Numbers, rng: Generator) -> tuple[Indices, Indices]:
    """Return how many kinds each supplier makes, and those kinds, supplier by supplier."""
    has_extra = rng.random(len(degrees)) < _CHANCE_OF_EXTRA_KIND
    counts = np.minimum(1 + degrees // _EDGES_PER_KIND + has_extra, KINDS)
    # Sorting exponential waiting times draws without replacement, by popularity.
    waits = rng.standard_exponential((len(degrees), KINDS), np.float32)
    waits /= popularity
    is_among_first = np.arange(KINDS) < counts[:, None]
    return counts, np.argsort(waits)[is_among_first]


def _supply_edges(degrees: Indices, allowed: Flags, rng: Generator) -> tuple[Indices, Indices]:
    """Give each supplier as many distinct allowed products as its degree.

    All edges are drawn at once. Those that repeat another, or hit a product that is not allowed,
    are drawn again until none is left. Returns the supplier and the product of each edge.
    """
    products = len(allowed)
    buyer_popularity = _popularity(products // KINDS, _MANUFACTURER_SIGMA, rng)
    kind_popularity = _popularity(KINDS, _KIND_SIGMA, rng)
    counts, kinds = _kinds_made(degrees, kind_popularity, rng)
    # One roulette wheel for all. Supplier s spins on the stretch from starts[s] to ends[s].
    wheel = np.concatenate([[0], np.cumsum(kind_popularity[kinds])])
    ends = np.cumsum(counts)
    starts = ends - counts

    def draw_products(suppliers: Indices) -> Indices:
        """Draw for each of the suppliers one of its kinds and a buyer, both by popularity."""
        spin = rng.uniform(wheel[starts[suppliers]], wheel[ends[suppliers]])
        slot = np.minimum(np.searchsorted(wheel, spin, side="right"), ends[suppliers]) - 1
        buyers = rng.choice(len(buyer_popularity), len(suppliers), p=buyer_popularity)
        return buyers * KINDS + kinds[slot]

    supplier = np.repeat(np.arange(len(degrees)), degrees)
    product = np.empty_like(supplier)
    to_draw = np.arange(len(supplier))
    unsettled = to_draw  # all edges of the suppliers that have one to draw
    rounds = 0
    while len(to_draw):
        rounds += 1
        if rounds <= _REDRAWS:
            product[to_draw] = draw_products(supplier[to_draw])
        else:  # in a tiny network, a supplier's kinds may hold too few products
            product[to_draw] = rng.choice(products, len(to_draw))
        pairs = supplier[unsettled] * products + product[unsettled]
        is_good = _is_first_of_its_value(pairs) & allowed[product[unsettled]]
        to_draw = unsettled[~is_good]
        unsettled = unsettled[np.isin(supplier[unsettled], supplier[to_draw])]
    return supplier, product


def _is_first_of_its_value(values: Indices) -> Flags:
    """Flag the first occurrence of each value."""
    _, first_positions = np.unique(values, return_index=True)
    is_first = np.zeros(len(values), bool)
    is_first[first_positions] = True
    return is_first


def _source_every_product(edge_product: Indices, allowed: Flags, rng: Generator) -> None:
    """Move a spare edge, of the same kind if there is one, to each product that has none."""
    sources = np.bincount(edge_product, minlength=len(allowed))
    unsourced = np.flatnonzero(allowed & (sources == 0))
    is_spare = ~_is_first_of_its_value(edge_product)
    edge_kind = edge_product % KINDS
    for kind in np.unique(unsourced % KINDS):
        needy = unsourced[unsourced % KINDS == kind]
        pool = np.flatnonzero(is_spare & (edge_kind == kind))
        if len(pool) < len(needy):
            pool = np.flatnonzero(is_spare)
        moved = rng.choice(pool, len(needy), replace=False)
        edge_product[moved] = needy
        is_spare[moved] = False
