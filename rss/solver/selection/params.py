"""Every tuned value of the search. Changing one changes the plan that a seed gives.

They were tuned together, on synthetic networks and on some of the public BMCP and SUKP instances.
No record ties a single value to a single benchmark, so judge a change by all parts of
`python benchmarks/solver`; its parts `seeds` and `kinds` played no part in tuning.

*Work* is counted, not timed, so that runs repeat: a unit is about one link followed, or 2 ns.
A pair named `..._range` is (least, most). The classes are tuples, which kernels can read.
"""

from typing import NamedTuple

Range = tuple[float, float]


class SearchParams(NamedTuple):
    """How much work a search gets, and which candidates it looks at."""

    # Work per annealer = work_per_link x links x min(picks + extra_picks, most_picks) ^ 2.
    work_per_link: int = 105
    extra_picks: int = 4
    most_picks: int = 40
    cascade_work: float = 1.5  # a factor on that, since a step costs more in a cascade
    work_range: Range = (1e6, 1.2e9)
    sweep_searches: int = 5  # the limits of a rough sweep share the work of this many searches
    batch_range: Range = (500_000, 10_000_000)  # work between two looks at the clock
    greedy_batch: int = 5_000_000  # the same for greedy
    dominance_work: int = 50_000_000  # comparisons; candidates not reached by then are kept
    most_reach: int = 100  # picks; with more, hardly a gate is out of reach, and finding it is slow
    greedy_grace: float = 0.1  # seconds past the time limit, as half a greedy plan is a poor answer
    # A *core* is the candidates that one annealer looks at. For each, how far under 0 a reduced
    # profit may lie: the larger of (a share of its price, a share of the gap per pick).
    cores: tuple[tuple[float, float], ...] = ((0.45, 1.5), (0.65, 2.2))
    core_lp_value: float = 0.01  # a candidate of which the relaxation takes more is in each core
    whole_core: int = 100  # candidates up to which the core is all of them
    wide_core: int = 700  # beyond, each gets few tries: narrow by sqrt(wide_core / candidates)
    narrowest_core: float = 0.3  # the least such factor
    cost_probes: int = 12  # searches for a cheaper plan, once everything is restored
    probe_effort: float = 0.2  # the share of the usual work that each gets


class BoundParams(NamedTuple):
    """When the linear relaxation restarts and stops."""

    batch: int = 50  # steps between two computations of the bound
    least_steps: int = 300
    most_steps: int = 3_000
    most_work: float = 1.5e8  # steps x matrix entries
    precision: float = 1e-3  # the relative gap between primal and dual at which it stops
    time_share: float = 0.4  # of a time limit, at most
    restart_share: float = 0.3  # restart once the anchor is older than this share of all steps
    finest_step: int = 10  # look for an objective step down to the least worth over this


class ProofParams(NamedTuple):
    """When the default method tries a proof and for how long, and how a proof branches."""

    most_links: int = 3_500  # a model gets a try with at most this many links
    most_picks: float = 45.5  # and this many picks in the relaxation, or if it is *easy*:
    easy_links: int = 10_000  # it has at most this many links, and at most
    easy_candidates: int = 40  # either this many candidates
    easy_shared_links: int = 250  # or this many links beyond one per candidate and need
    start_share: float = 0.1  # of the usual annealing, to give the proof a good first plan
    easy_start_work: float = 2e6  # the most of that in an easy model
    first_work: float = 5e8  # of proving, at most, before the usual annealing
    most_work: float = 5e9  # of proving in all
    easy_work: float = 1e9  # the same where nobody asks for the proof
    least_share: float = 0.1  # of that, before a forecast may end it: early ones are too gloomy
    time_share: float = 0.3  # of the time left, at most, for each try of the default
    least_programs: int = 20  # linear programs before a forecast is trusted
    optimism: float = 1.4  # the factor on the forecast progress
    whole: float = 1e-6  # a value that is nearer to a whole number is not split
    gate_doubt: float = 0.1  # the same for a gate
    rounding_share: float = 0.3  # of a candidate, from which a rounding takes it
    waiting_columns: int = 10_000_000  # over all waiting nodes; beyond, depth first saves memory
    objective_scale: float = 1e3  # the highest worth, well above the tolerances of HiGHS
    cutoff_margin: float = 1e-6  # on that scale
    # Work of a call to HiGHS = work_per_call + (iterations + setup_iterations) x the work of one.
    work_per_call: int = 100_000
    setup_iterations: int = 10
    work_per_row: int = 20
    work_per_entry: int = 2
    batch: int = 50_000_000  # work between two looks at the clock,
    least_batch: int = 100  # or this many iterations if that is more


class RoundParams(NamedTuple):
    """How a round starts, cools and ends. Its *size* is the number of things it can exchange."""

    pilots: int = 3  # short restarts with which a neighbourhood begins, to tune and compare it
    # Steps of pilot n = max(pilot_steps x size, least_pilot_steps) x pilot_growth ^ n.
    pilot_steps: int = 10
    least_pilot_steps: int = 500
    pilot_growth: int = 3
    # Steps of a full round = full_steps x size ^ 2 x max(size / large_size, 1) ^ large_exponent.
    # Restarts help a small plan; a large one averages out its luck and wants one slow round.
    full_steps: int = 2
    large_size: int = 30
    large_exponent: float = 1.5
    work_per_step: float = 300.0  # until a round has measured it
    runner_up_share: float = 0.04  # the work of another neighbourhood over that of the best
    restart_share: float = 0.5  # of the rounds; the others shake a good plan
    shake_weight: float = 2  # the factor on the weight of the gate that a shake wants open
    shake_floor: float = 0.02  # the odds of a gate on which plan and relaxation agree
    acceptance: float = 1.5  # the mean number of temperatures by which a worse plan is accepted
    first_temperature: float = 0.1  # as a share of the worth of a typical pick or gate
    temperature_spread: float = 0.2  # the deviation of the log of a random factor on it
    cooling_range: Range = (2, 16)  # of first / last temperature, which is sqrt(size) / 2
    stages_range: Range = (3, 16)  # temperatures in a round
    stage_work: int = 250_000  # with less, the interpreter would take most of the time
    hot_share: float = 0.3  # the start of a round, in which worsening steps are counted
    # Then temperature *= (wanted / counted rate) ^ max(gain / (1 + rounds / decay), least_gain).
    tuning_gain: float = 0.7
    tuning_decay: int = 4
    least_tuning_gain: float = 0.1
    tuning_range: Range = (0.1, 10)  # of wanted / counted
    price_smoothing: float = 0.2  # the weight of a round's last price in a geometric mean


class MoveParams(NamedTuple):
    """One step of annealing."""

    change_bonus: float = 2.5  # temperatures by which any change is preferred to none
    add_every: int = 10  # one step in so many drops nothing
    add_every_under_budget: int = 3  # the same for suppliers, while there is budget left
    random_to_swap: int = 2  # unrelated candidates that are weighed after a drop
    random_to_add: int = 40  # the same without a drop
    gates_per_step: int = 1024  # that are weighed, at most
    supplier_overspend: int = 4  # budgets beyond which no supplier is added
    manufacturer_overspend: float = 1.1  # beyond, further gates come so cheap that no price holds


class SupplierParams(NamedTuple):
    """The neighbourhood that exchanges suppliers. damping = min(sqrt(large_size / picks), 1)."""

    least_steps: int = 1_000  # in a full round
    weight_noise: float = 0.0  # the share by which a restart varies the gates' weights
    perturbed_share: float = 0.65  # of a round, after which the weights are the worths again
    price_slope: float = 6  # see `overspend_penalty`
    # A step moves the price by the factor 1 + price_step x damping ^ 2 / (picks + price_picks).
    price_step: float = 0.2
    price_picks: int = 10
    first_credit: float = 0.35  # a gate that misses n inputs counts for credit ^ n
    last_credit: float = 0.15  # x damping
    worsening_picks: float = 3.2  # the wanted rate of worsening steps is this / picks
    worsening_range: Range = (0.12, 0.35)


class ManufacturerParams(NamedTuple):
    """The neighbourhood that exchanges manufacturers. The first four are as for suppliers."""

    least_steps: int = 8_000
    weight_noise: float = 0.5
    perturbed_share: float = 0.3
    price_slope: float = 30
    price_factor: float = 1.0003  # by which a step moves the price
    price_in_plans: float = 3  # the whole budget is first priced at this many plan values,
    price_in_gates: float = 80  # or at this many typical gates if that is more
    typical_floor: float = 0.01  # a typical gate is the mean, weighted by LP value + this


class TabuParams(NamedTuple):
    """The two tabu neighbourhoods. The first four are as for suppliers."""

    least_steps: int = 2_000
    weight_noise: float = 0.5
    perturbed_share: float = 0.3
    price_slope: float = 1  # they use no price
    runner_up_share: float = 0.3  # see `RoundParams`; a short run says little about them
    least_links: int = 8  # per candidate, in a model that counts as dense
    most_nodes: int = 10_000  # candidates, needs and gates, all of which each step visits
    credit: float = 0.08  # a gate that misses n inputs counts for credit ^ n,
    credited: int = 2  # up to this n
    tenure_share: float = 0.4  # a change stays for up to this share of those on its side, in steps,
    longest_tenure: int = 16  # or this many if that is less
    least_rise: float = 1e-12  # over the best value, for a move to count as a record


class BeliefParams(NamedTuple):
    """Belief propagation for a large plan, and the annealing that polishes its result."""

    least_picks: int = 100
    sweeps_range: Range = (100, 600)  # the most, at the usual effort
    time_share: float = 0.6  # of the time left, at most
    temperature: float = 0.06  # as a share of the price of a typical pick
    reinforcement: float = 70  # what it adds, in all, to the log odds of a sure pick
    noise: float = 0.01  # on the log odds, to tell equal candidates apart
    bound_steps: int = 900  # further steps of the relaxation, on the other core
    polish_temperature: float = 0.35  # as a share of the usual first one
    polish_credit: tuple[float, float] = (0.15, 0.02)


SEARCH, BOUND, PROOF = SearchParams(), BoundParams(), ProofParams()
ROUND, MOVES, BELIEFS = RoundParams(), MoveParams(), BeliefParams()
SUPPLIERS, MANUFACTURERS, TABU = SupplierParams(), ManufacturerParams(), TabuParams()


def clip(value: float, limits: Range) -> float:
    return min(max(value, limits[0]), limits[1])
