"""Why each supplier is in a plan, and what the plan leaves broken.

explaining    `rss.explain`
results       what it returns
outcome       a plan evaluated on its network, from which the others start
picks         the reasons without a horizon, with the help of these three:
rescue        whose recovery alone would bring back each thing that has stopped
swaps         the best substitute for a pick
nearest       the manufacturers that the least further help would fill
visits        the reasons over a horizon, with the help of these three:
savings       the parts that a visit brings back, and the lines and sales that this saves
visit_swaps   the best substitute for a visit
gain_bound    the most that each candidate for that could add
"""
