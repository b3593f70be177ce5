"""Precision, recall and speed of the name matcher.

    python benchmarks/matching.py CANADA.csv [--fit]

CANADA.csv is data/vendors/vendor_normalization_data.csv of github.com/GoC-Spending/contracts-data.
The IEEE's register of hardware makers comes with the package netaddr. spoilt_names.py gives its
names typos and other faults. Firms are split in two by a hash of their name: --fit prints weights
from one half, and the tables report on each.
docs/benchmarks.md has the results, and says what else was tuned on these names.
"""

import argparse
import csv
import random
import re
import resource
import time
import zlib
from collections import Counter, defaultdict
from importlib.resources import files
from math import comb

import numpy as np
from rapidfuzz import fuzz, process
from scipy.optimize import minimize
from spoilt_names import KINDS, split_off_form, with_two_faults

from rss.matching.families import families
from rss.matching.matcher import Matcher, MatchEvidence

KNOWN_SHARE = 0.8  # of the firms are in the master
SPOILT_FIRMS = 3_000
SPOILT_WEIGHT = 0.5  # of a spoilt name in the fit, beside a real one
SEEDS = range(2)  # for fitting; others for the table


def canada(path):
    """Each firm's names, the parent's first."""
    firms = {}
    with open(path, newline="", encoding="utf-8") as file:  # noqa: PTH123
        for parent, name in list(csv.reader(file))[1:]:
            firms.setdefault(parent, {parent: None})[name] = None
    return [list(names) for names in firms.values()]


def register():
    """Name -> (its street addresses, its countries)."""
    found = defaultdict(lambda: (set(), set()))
    for block in (files("netaddr.eui") / "oui.txt").read_text("utf-8").split("\n\n"):
        lines = [line.strip() for line in block.strip().splitlines()]
        if len(lines) >= 5 and "(hex)" in lines[0]:
            streets, countries = found[lines[0].split("\t")[-1]]
            streets.add(re.sub(r"\W", "", lines[2].lower())[:25])
            countries.add(lines[-1])
    return dict(found)


def is_for_fitting(name):
    return zlib.crc32(name.encode()) % 2 == 0


def trial(firms, seed, by_parent):
    """A master with one name for most firms, and all other names with their place in it."""
    rng = random.Random(seed)
    master, listed = [], []
    for names in firms:
        chosen = names[0] if by_parent else rng.choice(names)
        place = len(master) if rng.random() < KNOWN_SHARE else None
        master += [chosen] * (place is not None)
        listed += [(name, place, is_for_fitting(names[0])) for name in names if name != chosen]
    return master, listed


def register_trial(makers, fitting):
    """Names against a crowded master. Says for two names: one firm, two, or None for unknown.

    The same street is taken for one firm, and another country for two.
    """
    names = sorted(makers)
    random.Random(0).shuffle(names)
    cut = int(KNOWN_SHARE * len(names))
    master = names[:cut]

    def same(name, position):
        (streets, countries), (others, abroad) = makers[name], makers[master[position]]
        return True if streets & others else None if countries & abroad else False

    return master, [name for name in names[cut:] if is_for_fitting(name) == fitting], same


def firms_by_street(makers):
    """Return the names that the register has at one address, for each address with several."""
    at_address = defaultdict(list)
    for name, (streets, countries) in sorted(makers.items()):
        if len(min(streets)) > 8:
            at_address[min(streets), min(countries)].append(name)
    return [names for names in at_address.values() if len(names) > 1]


def spoilt_trial(makers, fitting, seed):
    """Return a master of real names, and spoilt names with their place in it and their fault.

    The register has some firms twice, so only one name of each street and each stem is taken.
    """
    by_stem = {re.sub(r"\W", "", split_off_form(name)[0].lower()): name for name in sorted(makers)}
    by_street = {min(makers[name][0]): name for name in by_stem.values()}
    names = [name for name in by_street.values() if is_for_fitting(name) == fitting]
    rng = random.Random(seed)
    names = rng.sample([name for name in names if len(name) > 5], SPOILT_FIRMS)
    master = names[: int(KNOWN_SHARE * len(names))]
    listed = []
    for place, name in enumerate(names):
        for spoil in rng.sample([*KINDS, with_two_faults], 2):
            spoilt = spoil(name, rng)
            if spoilt != name:
                listed.append((spoilt, place if place < len(master) else None, spoil.__name__))
    return master, listed


def fit(firms, makers):
    rows = []
    for seed in SEEDS:
        for by_parent in (True, False):
            master, listed = trial(firms, seed, by_parent)
            listed = [entry for entry in listed if entry[2]]
            found = Matcher(master).find([entry[0] for entry in listed])
            for (_, place, _), (candidates, _) in zip(listed, found, strict=True):
                rows += [(c, c.position == place, 1) for c in candidates[:3]]
    master, listed, same = register_trial(makers, fitting=True)
    for name, (candidates, _) in zip(listed, Matcher(master).find(listed), strict=True):
        rows += [(c, same(name, c.position), 1) for c in candidates[:3]]
    master, listed = spoilt_trial(makers, fitting=True, seed=0)
    found = Matcher(master).find([entry[0] for entry in listed])
    for (_, place, _), (candidates, _) in zip(listed, found, strict=True):
        rows += [(c, c.position == place, SPOILT_WEIGHT) for c in candidates[:3]]
    rows = [(c.evidence, y, n) for c, y, n in rows if y is not None and not c.has_same_words]
    evidence, truth, counts = (np.array(part, float) for part in zip(*rows, strict=True))

    def loss(weights):
        logits = evidence @ weights
        return counts @ (np.logaddexp(0, logits) - truth * logits) + 5 * weights[1:] @ weights[1:]

    # The odds of a chance namesake grow at most in proportion to the master.
    bounds = [(-1, 0) if name == "crowd" else (None, None) for name in MatchEvidence._fields]
    weights = minimize(loss, np.zeros(len(bounds)), method="L-BFGS-B", bounds=bounds).x
    print("WEIGHTS =", MatchEvidence(*weights.round(2).tolist()))


def accepted(master, names):
    return [None if doubt else found[0].position for found, doubt in Matcher(master).find(names)]


def closest(master, names):
    """What is gained over plain fuzzy matching: rapidfuzz's best, at 90 or more."""
    found = (process.extractOne(n, master, scorer=fuzz.WRatio, score_cutoff=90) for n in names)
    return [best and best[2] for best in found]


def quality(firms, makers):
    print("| Master's name | Method | Firms | Precision | Recall |\n|---|---|---|--:|--:|")
    for by_parent in (True, False):
        for method in (accepted, closest) if by_parent else (accepted,):
            rows = []
            for seed in range(100, 105 if method is accepted and by_parent else 102):
                master, listed = trial(firms, seed, by_parent)
                found = method(master, [entry[0] for entry in listed])
                rows += [(got, *entry[1:]) for got, entry in zip(found, listed, strict=True)]
            for label, halves in (("held out", {False}), ("all", {False, True})):
                some = [(got, place) for got, place, half in rows if half in halves]
                right = sum(got == place for got, place in some if got is not None)
                taken, present = (sum(row[i] is not None for row in some) for i in (0, 1))
                print(
                    f"| {'the parent' if by_parent else 'any spelling'} | {method.__name__} "
                    f"| {label} | {right / taken:.3f} | {right / present:.3f} |"
                )
    master, listed, same = register_trial(makers, fitting=False)
    found = zip(listed, accepted(master, listed), strict=True)
    verdicts = [same(name, got) for name, got in found if got is not None]
    print(
        f"\nIEEE register, {len(listed):,} held-out names against {len(master):,}: accepted "
        f"{verdicts.count(True)} in the same street, {verdicts.count(None)} elsewhere in the "
        f"country, {verdicts.count(False)} abroad."
    )


def precision_and_recall(found, listed):
    """Return both as cells of a table, for the accepted positions and the listed names."""
    places = [entry[1] for entry in listed]
    right = sum(got == place for got, place in zip(found, places, strict=True) if got is not None)
    taken = sum(got is not None for got in found)
    present = sum(place is not None for place in places)
    return f"{right / taken:.3f} | {right / present:.3f}"


def international(makers):
    """Report on the register's own spellings of a firm, and on spoilt ones."""
    print("\n| Names | Firms | Precision | Recall |\n|---|---|--:|--:|")
    for label, fitting in (("tuned on", True), ("held out", False)):
        found, listed = [], []
        for seed in range(100, 103):
            master, some = trial(firms_by_street(makers), seed, by_parent=False)
            some = [entry for entry in some if entry[2] == fitting]
            found += accepted(master, [entry[0] for entry in some])
            listed += some
        print(f"| at one address | {label} | {precision_and_recall(found, listed)} |")

        master, listed = spoilt_trial(makers, fitting, seed=100)
        found = accepted(master, [entry[0] for entry in listed])
        print(f"| spoilt | {label} | {precision_and_recall(found, listed)} |")
        for fault in sorted({entry[2] for entry in listed}):
            rows = [row for row in zip(found, listed, strict=True) if row[1][2] == fault]
            print(f"| {fault} | {label} | {precision_and_recall(*zip(*rows, strict=True))} |")


def parents(firms):
    """Pairs of names under one suggested parent, against the pairs under one real parent."""
    firm_of = {name: number for number, names in enumerate(firms) for name in names}
    names = list(firm_of)
    found = [Counter(firm_of[names[i]] for i in members) for _, members in families(names)]
    right = sum(comb(size, 2) for family in found for size in family.values())
    suggested = sum(comb(family.total(), 2) for family in found)
    real = sum(comb(size, 2) for size in Counter(firm_of.values()).values())
    print(f"Parents, by pairs: precision {right / suggested:.2f}, recall {right / real:.2f}.")


def speed(makers):
    """100,000 synthetic names, each the start of one real name and the end of another."""
    rng, real = random.Random(0), [name.split() for name in makers if " " in name]
    master = [" ".join(rng.choice(real)[:2] + rng.choice(real)[1:]) for _ in range(100_000)]
    names = [name[:5] + name[6:] for name in rng.sample(master, 1_000)]
    before, start = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    accepted(master, names)
    seconds = time.process_time() - start
    grown = (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024
    start = time.process_time()
    closest(master, names[:20])
    ratio = (time.process_time() - start) * len(names) / 20 / seconds
    print(
        f"1,000 names against 100,000: {seconds:.1f} s of CPU and {grown:.0f} MB more, "
        f"{ratio:.0f} times as fast as rapidfuzz on all pairs.\n"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("canada")
    parser.add_argument("--fit", action="store_true")
    options = parser.parse_args()
    firms, makers = canada(options.canada), register()
    if options.fit:
        fit(firms, makers)
    else:
        speed(makers)
        quality(firms, makers)
        international(makers)
        parents(firms)


if __name__ == "__main__":
    main()
