"""Find suppliers by what a user knows of them.

selector     by a pattern, by conditions and by an area, as `suppliers` and `disrupt` do
conditions   read and test conditions such as `country=JP` and `spend>=1000`
listing      `rss.suppliers`: the selected suppliers, with their places and attributes
firm_names   `rss.match_names` and `rss.suggest_parents`: by loosely spelt names
"""
