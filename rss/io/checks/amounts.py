"""TEMPORARY: use rss.io.cells.amounts.AmountReader, which takes the same arguments."""

from rss.io.cells.amounts import AmountReader

amount_reader = AmountReader  # TEMPORARY
