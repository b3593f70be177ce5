"""TEMPORARY: use rss.analysis.find.firm_names and rss.analysis.shared_sources."""
