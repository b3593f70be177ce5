"""The paper that rss builds on: its methods, and the experiments that compare them."""
