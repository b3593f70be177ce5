"""Every tuned value of the search for whom to help. Changing one changes the plan of a seed.

They were tuned together, on synthetic networks and on some public instances of budgeted maximum
coverage and of the set-union knapsack problem. No record ties a single value to a single benchmark,
so judge a change by all parts of `python benchmarks/solver`. Its parts `seeds` and `kinds` played
no part in the tuning.

*Work* is counted, not timed, so that runs repeat. One unit is about one link followed, or 2 ns.
A value whose name ends in `_range` is a pair (least, most). The classes are NamedTuples, because
compiled code can read those. `model.py` explains candidates, needs and gates.
"""

from typing import NamedTuple

Range = tuple[float, float]


class CoreWidth(NamedTuple):
    """Which candidates one annealer looks at: its *core*.

    A candidate is in the core if its reduced profit in the relaxation is no further under 0 than
    the larger of these two amounts.

    Attributes:
        share_of_price: A share of what the candidate costs at the relaxation's price.
        share_of_gap: A share of the gap between bound and plan, for each pick.
    """

    share_of_price: float
    share_of_gap: float


class SelectionParams(NamedTuple):
    """How much work a search gets, and which candidates it looks at.

    Each annealer's usual work is

        work_per_link x links x min(picks + extra_picks, most_picks) ^ 2.

    Attributes:
        cascade_work: A factor on that work in a cascade, where a step costs more.
        work_range: The limits of that work.
        sweep_searches: All the limits of a rough sweep share the work of this many searches.
        batch_range: An annealer's work between two looks at the clock.
        greedy_batch: The same for the greedy method.
        dominance_work: The most comparisons in looking for dominated candidates. Those that are
            not reached by then are kept.
        most_picks_to_drop_gates: With more picks than this, hardly any gate is too dear to open,
            and looking for one is slow.
        chain_work: Chains are not merged if the needs at their ends come to more than this many
            for each link of the model.
        greedy_grace: The seconds by which the greedy method may overrun a time limit, since half a
            greedy plan is a poor answer.
        cores: The sets of candidates, as `CoreWidth` explains. One annealer searches each.
        core_lp_value: A candidate of which the relaxation takes more than this is in every core.
        whole_core: With up to this many candidates, every core holds all of them.
        wide_core: With more candidates than this, each would get few tries. So the cores narrow by
            the factor sqrt(wide_core / candidates).
        narrowest_core: The least such factor.
        cost_probes: The most searches for a cheaper plan, once everything is restored.
        probe_effort: The share of the usual work that each of those gets.
    """

    work_per_link: int = 105
    extra_picks: int = 4
    most_picks: int = 40
    cascade_work: float = 1.5
    work_range: Range = (1e6, 1.2e9)
    sweep_searches: int = 5
    batch_range: Range = (500_000, 10_000_000)
    greedy_batch: int = 5_000_000
    dominance_work: int = 50_000_000
    most_picks_to_drop_gates: int = 100
    chain_work: int = 30
    greedy_grace: float = 0.1
    cores: tuple[CoreWidth, ...] = (CoreWidth(0.45, 1.5), CoreWidth(0.65, 2.2))
    core_lp_value: float = 0.01
    whole_core: int = 100
    wide_core: int = 700
    narrowest_core: float = 0.3
    cost_probes: int = 12
    probe_effort: float = 0.2


class LinearRelaxationParams(NamedTuple):
    """When the method that solves the linear relaxation restarts and stops.

    Attributes:
        batch: The steps between two computations of the bound.
        least_steps: It takes at least this many steps.
        most_steps: It takes at most this many steps.
        most_work: The most that steps x matrix entries may come to.
        precision: It stops once the primal and the dual value differ by this share.
        time_share: The most that it takes of a time limit.
        restart_share: It restarts once the last restart lies back this share of all its steps.
        finest_step: In looking for a step of which all worths are multiples, it divides the least
            worth into at most this many parts.
    """

    batch: int = 50
    least_steps: int = 300
    most_steps: int = 3_000
    most_work: float = 1.5e8
    precision: float = 1e-3
    time_share: float = 0.4
    restart_share: float = 0.3
    finest_step: int = 10


class ProofParams(NamedTuple):
    """When the default method tries a proof and for how long, and how a proof branches.

    A model gets a try if it is *small* or *easy*.

    Attributes:
        most_links: A small model has at most this many links.
        most_picks: Its relaxation also takes at most this many picks.
        easy_links: An easy model has at most this many links, and meets one of the next two limits.
        easy_candidates: It has at most this many candidates.
        easy_shared_links: It has at most this many links beyond one for each candidate and need.
        start_share: The share of the usual annealing that runs first, to give the proof a good
            plan to beat.
        easy_start_work: The most work that this takes in an easy model.
        narrow_gap: That also holds if the greedy plan is within this share of the bound.
        first_work: The most work of proving before the usual annealing.
        most_work: The most work of proving in all.
        easy_work: The same, where nobody asks for the proof and it only serves to save time.
        least_share: The share of that work which is done before a forecast may end the proof.
            Early forecasts are too gloomy.
        time_share: The most that one try takes of the time that is left.
        least_programs: The linear programs that are solved before a forecast is trusted.
        optimism: The factor on the progress that is forecast.
        whole: A value that is nearer than this to a whole number is not split.
        gate_doubt: The same for a gate.
        rounding_share: A rounding takes the candidates of which the relaxation takes more.
        waiting_columns: The most columns in all waiting branches together. Beyond that, the proof
            goes depth first to save memory.
    """

    most_links: int = 3_500
    most_picks: float = 45.5
    easy_links: int = 10_000
    easy_candidates: int = 40
    easy_shared_links: int = 250
    start_share: float = 0.1
    easy_start_work: float = 2e6
    narrow_gap: float = 0.02
    first_work: float = 5e8
    most_work: float = 5e9
    easy_work: float = 1e9
    least_share: float = 0.1
    time_share: float = 0.3
    least_programs: int = 20
    optimism: float = 1.4
    whole: float = 1e-6
    gate_doubt: float = 0.1
    rounding_share: float = 0.3
    waiting_columns: int = 10_000_000


class SimplexParams(NamedTuple):
    """How HiGHS is called, and how its work is counted.

        work of an iteration = work_per_row x rows + work_per_entry x matrix entries
        work of a call = work_per_call + (iterations + setup_iterations) x work of an iteration

    Attributes:
        objective_scale: The highest worth is scaled to this, well above the tolerances of HiGHS.
        cutoff_margin: How far past the cutoff HiGHS goes before it stops early, on that scale.
        batch: The work between two looks at the clock.
        least_batch: The least iterations between two such looks.
    """

    work_per_row: int = 20
    work_per_entry: int = 2
    work_per_call: int = 100_000
    setup_iterations: int = 10
    objective_scale: float = 1e3
    cutoff_margin: float = 1e-6
    batch: int = 50_000_000
    least_batch: int = 100


class RoundParams(NamedTuple):
    """How a round of annealing starts, cools and ends.

    A neighbourhood's *size* is the number of things that it can exchange. It begins with a few
    short rounds, the *pilots*, which tune it and compare it with the others.

        steps of pilot n = max(pilot_steps x size, least_pilot_steps) x pilot_growth ^ n
        steps of a full round = full_steps x size ^ 2 x max(size / large_size, 1) ^ large_exponent

    Restarts help a small plan. A large one averages out its luck, and wants one slow round.

    After a restart, the temperature is tuned by the rate of steps that made the plan worse:

        gain = max(tuning_gain / (1 + rounds / tuning_decay), least_tuning_gain)
        temperature *= (wanted rate / counted rate) ^ gain

    Attributes:
        pilots: The number of pilots.
        work_per_step: The work of a step, until a round has measured it.
        runner_up_share: The work that another neighbourhood gets, as a share of the leader's.
        restart_share: The share of the rounds that restart. The others shake a good plan.
        shake_weight: The factor on the weight of the gate that a shake wants open.
        shake_floor: The odds that a shake draws a gate on which plan and relaxation agree.
        acceptance: The mean number of temperatures by which a round's plan may be worse than the
            last, and still be the one to go on from.
        first_temperature: The first temperature, as a share of the worth of a typical pick or gate.
        temperature_spread: The standard deviation of the log of a random factor on each round's
            temperature.
        cooling_range: The limits of first / last temperature, which is otherwise sqrt(size) / 2.
        stages_range: The number of temperatures in a round.
        stage_work: The work at one temperature. With less, Python would take most of the time.
        hot_share: The first share of a round, in which the worsening steps are counted.
        tuning_range: The limits of wanted rate / counted rate.
        price_smoothing: The weight of a round's last price in a running geometric mean.
    """

    pilots: int = 3
    pilot_steps: int = 10
    least_pilot_steps: int = 500
    pilot_growth: int = 3
    full_steps: int = 2
    large_size: int = 30
    large_exponent: float = 1.5
    work_per_step: float = 300.0
    runner_up_share: float = 0.04
    restart_share: float = 0.5
    shake_weight: float = 2
    shake_floor: float = 0.02
    acceptance: float = 1.5
    first_temperature: float = 0.1
    temperature_spread: float = 0.2
    cooling_range: Range = (2, 16)
    stages_range: Range = (3, 16)
    stage_work: int = 250_000
    hot_share: float = 0.3
    tuning_gain: float = 0.7
    tuning_decay: int = 4
    least_tuning_gain: float = 0.1
    tuning_range: Range = (0.1, 10)
    price_smoothing: float = 0.2


class MoveParams(NamedTuple):
    """One step of annealing.

    Attributes:
        change_bonus: The temperatures by which any change is preferred to none.
        add_every: One step in so many drops nothing, and only adds.
        add_every_under_budget: The same in exchanging suppliers, while budget is left.
        random_to_swap: How many unrelated candidates are weighed after a drop.
        random_to_add: How many are weighed if nothing was dropped.
        gates_per_step: The most gates that one step weighs.
        supplier_overspend: No supplier is added once this many budgets are spent.
        manufacturer_overspend: The same in exchanging manufacturers. Beyond it, further gates come
            so cheap that no price would hold them back.
    """

    change_bonus: float = 2.5
    add_every: int = 10
    add_every_under_budget: int = 3
    random_to_swap: int = 2
    random_to_add: int = 40
    gates_per_step: int = 1024
    supplier_overspend: int = 4
    manufacturer_overspend: float = 1.1


class SupplierParams(NamedTuple):
    """The neighbourhood that exchanges suppliers.

    A step moves the price of spending by the factor

        1 + price_step x damping ^ 2 / (picks + price_picks),

    where damping = min(sqrt(RoundParams.large_size / picks), 1).

    Attributes:
        least_steps: The least steps of a full round.
        weight_noise: The share by which a restart varies the gates' weights at random.
        perturbed_share: The share of a round after which the gates' weights are true again.
        price_slope: How fast the price rises with overspending. See `overspend_penalty`.
        first_credit: As a round starts, a gate that misses n inputs counts for this ^ n.
        last_credit: The same as it ends, before it is multiplied by the damping.
        worsening_picks: The wanted rate of worsening steps is this / picks.
        worsening_range: The limits of that rate.
    """

    least_steps: int = 1_000
    weight_noise: float = 0.0
    perturbed_share: float = 0.65
    price_slope: float = 6
    price_step: float = 0.2
    price_picks: int = 10
    first_credit: float = 0.35
    last_credit: float = 0.15
    worsening_picks: float = 3.2
    worsening_range: Range = (0.12, 0.35)


class ManufacturerParams(NamedTuple):
    """The neighbourhood that exchanges manufacturers. `SupplierParams` explains the first four.

    Attributes:
        price_factor: The factor by which a step moves the price of spending.
        price_in_plans: At first the whole budget is priced at this many times the plan's value.
        price_in_gates: It is priced at this many typical gates, if that is more.
        typical_floor: A typical gate is the mean of the gates, each weighted by how far the
            relaxation opens it plus this.
    """

    least_steps: int = 8_000
    weight_noise: float = 0.5
    perturbed_share: float = 0.3
    price_slope: float = 30
    price_factor: float = 1.0003
    price_in_plans: float = 3
    price_in_gates: float = 80
    typical_floor: float = 0.01


class TabuParams(NamedTuple):
    """The two tabu neighbourhoods. `SupplierParams` explains the first four values.

    Attributes:
        runner_up_share: As in `RoundParams`. It is higher, since a short run says little of them.
        least_links: A model is dense if it has at least this many links for each candidate.
        most_nodes: It must also have at most this many candidates, needs and gates, because each
            step visits all of them.
        credit: A gate that misses n inputs counts for this ^ n.
        credited: A gate that misses more inputs than this counts for nothing.
        tenure_share: A change stays for a random number of steps. That is at most this share of the
            candidates, or gates, that are in the same state.
        longest_tenure: It is never more than this.
        least_rise: A move counts as a record if it beats the best value by this much.
    """

    least_steps: int = 2_000
    weight_noise: float = 0.5
    perturbed_share: float = 0.3
    price_slope: float = 1  # Tabu search uses no price.
    runner_up_share: float = 0.3
    least_links: int = 8
    most_nodes: int = 10_000
    credit: float = 0.08
    credited: int = 2
    tenure_share: float = 0.4
    longest_tenure: int = 16
    least_rise: float = 1e-12


class BeliefParams(NamedTuple):
    """Belief propagation for a large plan, and the annealing that polishes its result.

    Attributes:
        least_picks: It runs if the relaxation takes at least this many picks.
        sweeps_range: The limits of its sweeps. At the usual effort it makes the most.
        time_share: The most that it takes of the time that is left.
        temperature: Its temperature, as a share of the price of a typical pick.
        reinforcement: What a whole run adds to the log odds of a sure pick.
        noise: The standard deviation of noise on the log odds, which tells equal candidates apart.
        bound_steps: The further steps that the relaxation takes meanwhile, in a second thread.
        polish_temperature: Polishing starts at this share of the usual first temperature.
        polish_credit: Its `first_credit` and `last_credit`, as in `SupplierParams`.
    """

    least_picks: int = 100
    sweeps_range: Range = (100, 600)
    time_share: float = 0.6
    temperature: float = 0.06
    reinforcement: float = 70
    noise: float = 0.01
    bound_steps: int = 900
    polish_temperature: float = 0.35
    polish_credit: tuple[float, float] = (0.15, 0.02)


SEARCH = SelectionParams()
BOUND = LinearRelaxationParams()
PROOF = ProofParams()
SIMPLEX = SimplexParams()
ROUND = RoundParams()
MOVES = MoveParams()
SUPPLIERS = SupplierParams()
MANUFACTURERS = ManufacturerParams()
TABU = TabuParams()
BELIEFS = BeliefParams()


def clip(value: float, limits: Range) -> float:
    """Return the number nearest to `value` that lies within the limits."""
    least, most = limits
    return min(max(value, least), most)
