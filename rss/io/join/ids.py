"""Giving all spellings of a name one id, so that "ACME Ltd" and "Acme  Ltd" are one supplier.

Only case, spacing and Unicode form are merged unasked, and SAP's leading zeros. Names that differ
in more stay apart, unless an alias joins them; `twins.py` reports those that look alike.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import polars as pl

from rss.io.cells.text import cell_key, tidy_name
from rss.io.detect.column_roles import TableKind
from rss.io.findings import Finding, Remark, SpellingsMerged, Suspicion, WithFindings
from rss.io.join.aliases import followed, name_key
from rss.io.join.clean_tables import CleanTable, CleanTables, spellings_of
from rss.io.rows import column, distinct_values, is_plain, name_keys, packed, renamed, unpacked
from rss.matching.codes import sap_padded
from rss.messages import input_network as messages
from rss.messages.findings import AllNames
from rss.model.names import fold


def settle_name_options(source: CleanTables) -> WithFindings[CleanTables]:
    """Complete `exact_names` and the aliases, by what the tables hold.

    An export may ask for exact names itself. And a firm that both buys and sells keeps one name,
    so its alias on one side holds on the other too.
    """
    exact = source.options.exact_names or any(table.asks_for_exact_names for table in source.tables)
    aliases = {role: followed(own, exact) for role, own in source.options.aliases.items()}
    findings: list[Finding] = []
    if aliases.get("supplier") or aliases.get("manufacturer"):
        aliases |= _for_both_sides(aliases, source, exact).into(findings)
    options = replace(source.options, exact_names=exact, aliases=aliases)
    return WithFindings(replace(source, options=options), findings)


def _for_both_sides(
    aliases: Mapping[str, Mapping[str, str]], source: CleanTables, exact: bool
) -> WithFindings[dict[str, dict[str, str]]]:
    """Return the aliases of suppliers and of manufacturers, each with those of the other side."""
    key = name_key(exact)
    sellers = {key(name) for name in unpacked(spellings_of(source.tables, "supplier"))}
    buyers = {key(name) for name in unpacked(spellings_of(source.tables, "manufacturer"))}
    completed = {}
    findings = []
    for role, other in (("supplier", "manufacturer"), ("manufacturer", "supplier")):
        of_other = aliases.get(other, {})
        spoken_for = {key(name) for name in [*of_other, *of_other.values()]}
        free = (sellers & buyers) - spoken_for
        carried = {}
        numbers = []
        for old, new in aliases.get(role, {}).items():
            if key(old) not in free:
                continue
            if old.isdecimal() and not source.has_one_series:  # vendor 100 need not be plant 100
                numbers.append(old)
            else:
                carried[old] = new
        if numbers:
            findings.append(_aliased_numbers_doubt(role, other, numbers))
        completed[other] = followed({**carried, **of_other}, exact)
    return WithFindings(completed, findings)


def _aliased_numbers_doubt(role: str, other: str, numbers: list[str]) -> Suspicion:
    """Return the doubt about numbers with an alias in one role, that the other role has too."""
    return Suspicion(
        kind="aliased_number",
        seen=messages.aliased_number_is_on_both_sides(role, other, AllNames()),
        assumed=messages.firms_with_one_number_are_two(),
        fix=messages.give_alias_on_other_side(other),
        effect="chain",
        names=numbers,
    )


def respell_merged_suppliers(source: CleanTables) -> WithFindings[CleanTables]:
    """Let a side table use another name of a merged supplier than the supply rows do.

    The graph does the merging itself. This only makes the side table's rows find their supplier.
    """
    if not source.merged or source.only_side_tables:
        return WithFindings(source)
    firm_by_key = {}
    for old, kept in source.merged.items():
        firm_by_key[cell_key(old)] = kept
        firm_by_key[cell_key(kept)] = kept
    supplying: dict[str, str] = {}
    for table in source.tables:
        if table.makes_suppliers:
            supplying |= _merged_firms_in(table, firm_by_key)
    tables = [
        table if table.makes_suppliers else _respelled(table, supplying, firm_by_key)
        for table in source.tables
    ]
    return WithFindings(source.with_tables(tables))


def _merged_firms_in(table: CleanTable, firm_by_key: Mapping[str, str]) -> dict[str, str]:
    """Return the firm behind each of a table's suppliers that the graph has merged."""
    names = distinct_values(column(table.rows, "supplier"))
    return {name: firm_by_key[cell_key(name)] for name in names if cell_key(name) in firm_by_key}


def _respelled(
    table: CleanTable, supplying: Mapping[str, str], firm_by_key: Mapping[str, str]
) -> CleanTable:
    """Rename a side table's merged suppliers, given the firm of each name in the supply rows."""
    supplying_name = {firm: name for name, firm in supplying.items()}
    supplying_keys = {cell_key(name) for name in supplying}
    own = _merged_firms_in(table, firm_by_key)
    # Only one name of a firm may match, since two rows could hold different values.
    matched = {firm for name, firm in own.items() if cell_key(name) in supplying_keys}
    unmatched = supplying_name.keys() - matched
    own_name = {firm: name for name, firm in own.items() if firm in unmatched}
    changes = {name: supplying_name[firm] for firm, name in own_name.items()}
    return _renamed(table, ["supplier"], changes)


def replace_names_by_ids(source: CleanTables) -> WithFindings[CleanTables]:
    """Replace each name by its id, in the tables that put firms and parts into the network.

    A side table with values stays as it is, and is matched to the ids later.
    """
    # In a bill of materials a parent is a component elsewhere, so both need one spelling.
    if source.of_kind(TableKind.BILL):
        role_groups = [["product", "manufacturer"], ["supplier"]]
    else:
        role_groups = [["manufacturer"], ["product"], ["supplier"]]
    findings: list[Finding] = []
    for roles in role_groups:
        ids = _ids_for(roles, source).into(findings)
        tables = [
            _renamed(table, roles, ids) if _gives_ids(table, source) else table
            for table in source.tables
        ]
        source = source.with_tables(tables)
    return WithFindings(source, findings)


def _gives_ids(table: CleanTable, source: CleanTables) -> bool:
    """Tell whether a table's spellings count when the ids are chosen."""
    return source.only_side_tables or not table.gives_only_values


def _ids_for(roles: list[str], source: CleanTables) -> WithFindings[dict[str, str]]:
    """Return the id of each spelling that is not its own, for roles that share their ids."""
    options = source.options
    tables = [table for table in source.tables if _gives_ids(table, source)]
    verbatim = options.exact_names or any(table.is_exported for table in tables)
    spellings = spellings_of(tables, *roles)
    if roles == ["product"] and all(table.own_products for table in tables):
        # These products are the suppliers, so what was merged is said once, about those.
        unified = unify("product", spellings, options.aliases.get("supplier", {}), verbatim)
        return WithFindings(unified.value)
    findings: list[Finding] = []
    aliases: dict[str, str] = {}
    if "product" in roles and not verbatim:
        aliases |= _unpadded_parts(spellings, tables).into(findings)
    for role in roles:
        aliases |= options.aliases.get(role, {})
    ids = unify(roles[0], spellings, aliases, verbatim).into(findings)
    return WithFindings(ids, findings)


def _renamed(table: CleanTable, roles: Sequence[str], changes: Mapping[str, str]) -> CleanTable:
    """Return a table in which some names have changed, in those of the roles that it has."""
    if not changes:
        return table
    columns = [renamed(table.rows[role], changes) for role in roles if role in table.rows]
    return table.with_rows(table.rows.with_columns(columns))


def unify(
    role: str, spellings: pl.Series, aliases: Mapping[str, str], exact: bool
) -> WithFindings[dict[str, str]]:
    """Return the id of each spelling that is not its own id.

    Args:
        role: What the names are of, for the findings.
        spellings: The distinct packed names.
        aliases: The name that each other name stands for.
        exact: Apply only the aliases, and these only where they match exactly.
    """
    if exact:
        return WithFindings(dict(aliases))
    other_names = {fold(tidy_name(old)): tidy_name(new) for old, new in aliases.items()}
    alias_by_key = {fold(new): new for new in other_names.values()} | other_names
    keys = name_keys(spellings)
    # Most names are plain and unique, and Python need not see those.
    may_change = ~is_plain(spellings) | keys.is_in(packed(list(alias_by_key)).implode())
    if keys.n_unique() < len(keys):
        may_change |= keys.is_duplicated()

    ids = {}
    spellings_by_key = defaultdict(list)
    written = unpacked(spellings.filter(may_change))
    for spelling, key in zip(written, unpacked(keys.filter(may_change)), strict=True):
        if key in alias_by_key:
            ids[spelling] = alias_by_key[key]
            continue
        spellings_by_key[key].append(spelling)
        tidy = tidy_name(spelling)
        if tidy != spelling:
            ids[spelling] = tidy

    findings: list[Finding] = []
    groups = sorted(sorted(group) for group in spellings_by_key.values() if len(group) > 1)
    for group in groups:
        name = best_spelling(tidy_name(spelling) for spelling in group)
        ids |= dict.fromkeys(group, name)
        findings.append(SpellingsMerged(role, name, group))
    if groups:
        findings.append(Remark(messages.spellings_were_merged(role, groups)))
    return WithFindings(ids, findings)


def best_spelling(spellings: Iterable[str]) -> str:
    """Choose "Acme Ltd" before "ACME LTD" and "acme ltd".

    Neither the order of the rows nor their number counts, so a longer export gives the same ids.
    """
    return max(spellings, key=_merit)


def _merit(name: str) -> tuple[bool, bool, int, str]:
    """Rank a spelling. The name itself comes last, to break ties."""
    is_plain_unicode = name.casefold() == fold(name)  # no full-width letters or ligatures
    has_mixed_case = not name.isupper() and not name.islower()
    capitalised_words = sum(word[0].isupper() for word in name.split())
    return is_plain_unicode, has_mixed_case, capitalised_words, name


def _unpadded_parts(codes: pl.Series, tables: list[CleanTable]) -> WithFindings[dict[str, str]]:
    """Return the short form of each material number that SAP also writes with leading zeros.

    The two forms are merged only if they would split a product. They would not if each
    manufacturer keeps to one way of writing.
    """
    short_forms = sap_padded(codes)
    if not short_forms or not _would_split_a_product(short_forms, tables):
        return WithFindings({})
    pairs = sorted(short_forms.items())
    findings: list[Finding] = [
        SpellingsMerged("product", short, [long, short]) for long, short in pairs
    ]
    findings.append(Remark(messages.padded_numbers_were_merged(pairs)))
    return WithFindings(short_forms, findings)


def _would_split_a_product(short_forms: dict[str, str], tables: list[CleanTable]) -> bool:
    """Tell whether one manufacturer has both forms of a number, or a row with none has either."""
    frames = []
    for table in tables:
        buyers = column(table.rows, "manufacturer").cast(pl.String)
        parts = column(table.rows, "product").cast(pl.String)
        frames.append(pl.DataFrame({"manufacturer": buyers, "product": parts}))
    needs = pl.concat(frames).unique().with_columns(pl.col("product").replace(short_forms))
    needs = needs.filter(pl.col("product").is_in(list(short_forms.values())))
    return needs.is_duplicated().any() or needs["manufacturer"].has_nulls()
