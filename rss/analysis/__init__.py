"""The questions besides whom to help. Each has one function and one result, with a horizon or not.

The questions:

    status            the damage now; `one_manufacturer`, `outlook` and `calls` add to it
    reasons/          why these suppliers
    recovery_curve    how many to help
    criticality       whose failure would hurt most; `survival` weighs that over a horizon
    stress_test       how bad it could get; its result is in `stress_results`
    sourcing/         who else could supply a part, and where to add a source
    find/             which suppliers meet some conditions, or are meant by loose names
    shared_sources    which sources of a product could stop together
    firm_chain        what one firm buys and sells, and what of that is hit

What they share:

    failure_masks     a fast copy of the rule of damage, for many scenarios at once
    delays            a fast copy of the rule of outages, for a few later suppliers
    need_table        the products and sales that `delays` works on, with their worth
    condensed         a network in which items that are built alike are worked out once
    reported          whom a result counts as stopped, and its notes
    knock_on          chains of failures, for a person to read
    scenarios         drawn disruptions, and the processes that work through them
    groups            an attribute as groups or as chances
"""
