"""Choose the new sources that most raise the mean objective over drawn disruptions.

    answer           `rss.harden`: the steps in order, and the result
    trials           the chosen sources, judged on each scenario by the plain rule

Without units, a new source serves one product:

    by_product       the steps
    scenario_model   the damage of all scenarios, as one model for the selection search
    candidates       who could be a new source, and which of them the search gets to see
    choice           the search, and the obvious rule to compare it with

With units, it serves every line that uses a part:

    by_part          the steps
    part_candidates  who could be a new source
    part_effects     what one late part costs, all the way up the bill
    part_hurdles     which parts are late in each scenario, and who would help
    part_model       all of that as one model for the selection search
"""
