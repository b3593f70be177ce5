"""New sources: who else could supply a part, and which second sources to add.

    leads        `rss.alternatives`: the likeliest further suppliers of each product
    hardening/   `rss.harden`: the new sources that best withstand drawn disruptions

How a lead comes about, in order:

    purchases    with units, merge the lines that buy one part from the same suppliers
    evidence     count who sells what to whom, and find the similar buyers and parts
    signals      for some products, make a shortlist of suppliers and measure each one
    ranking      weigh those signals into a score
    reasons      put the facts behind a lead into a sentence
    backtest     measure the ranking on supply edges that are hidden from it
    sparse       the operations on sparse matrices that all of these need
"""
