"""Tell whether two names are one firm. This folder knows names, and nothing of networks or files.

- `matcher` finds loosely spelt names among known ones. `nearest` gives it the candidates, and
  `objections` the reasons not to accept one.
- `twins` finds the names in one list that may be one firm, and `codes` the part numbers that may be
  one part. `families` finds the names that may share a parent company.
- Beneath them, `words` turns names into comparable words, and `lost_letters` undoes a wrong
  encoding. `vocabulary` and `legal_forms` list the words that say little. `alignment` pairs the
  words of two names, and `variants` tells which word may stand for which.
"""
