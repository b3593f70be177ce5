"""Choose the new sources that most raise the mean objective over drawn disruptions.

answer           `rss.harden`: the steps in order, and the result
scenario_model   the damage of all scenarios, as one model for the selection search
candidates       who could be a new source, and which of them the search gets to see
choice           the search, and the obvious rule to compare it with
trials           the chosen sources, judged on each scenario by the plain rule
"""
