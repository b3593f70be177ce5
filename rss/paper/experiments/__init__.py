"""Section 5 of the paper, on any network.

`experiment.py` is the way in. `degrees`, `tuning`, `compare` and `ablation` each make some of the
paper's tables and figures. They hand their searches, as `trials`, to a `Study`, which runs them and
can resume after an interruption.
"""
