"""Messages about the input as a whole: joining its tables, and the names in the network.

The three parts of a doubt follow each other: what was seen, what was assumed, and the fix.
"""

from collections.abc import Sequence
from typing import NamedTuple

from rss.messages.audiences import Audience
from rss.messages.findings import AllNames, AllRows, option_with_gap, option_with_value
from rss.messages.message import message, worded
from rss.wording import counted, quoted, some, some_quoted

_FEW = 3  # examples, where each is long
_SPELLINGS_SHOWN = 4  # of one name


class ValueAtPlace(NamedTuple):
    """A cell's text, and where it stands, such as "orders.csv, line 7"."""

    text: str
    place: str


# Aliases and spellings


@message
def aliases_form_a_circle(to: Audience, names: Sequence[str]) -> str:
    circle = " to ".join(quoted(name) for name in names)
    return f"The aliases go round in a circle: {circle}. Remove one."


@message
def aliased_number_is_on_both_sides(to: Audience, role: str, other: str, numbers: AllNames) -> str:
    return f"The {role}s {numbers} have an alias, and a {other} has the same number."


@message
def give_alias_on_other_side(to: Audience, other: str) -> str:
    return f"If they are one, give the alias under [aliases.{other}] too."


@message
def spellings_were_merged(to: Audience, role: str, groups: Sequence[Sequence[str]]) -> str:
    listed = [" = ".join(map(quoted, group[:_SPELLINGS_SHOWN])) for group in groups]
    return (
        f"Merged {role} names that differ only in case, spacing or form: "
        f"{some(listed, joint='; ')}. {to.option('exact_names', True)} keeps them apart."
    )


@message
def padded_numbers_were_merged(to: Audience, pairs: Sequence[tuple[str, str]]) -> str:
    listed = [f"{quoted(long)} = {quoted(short)}" for long, short in pairs]
    return (
        "Merged material numbers that differ only in SAP's leading zeros: "
        f"{some(listed, _FEW, '; ')}. {to.option('exact_names', True)} keeps them apart."
    )


# Several suppliers in one cell, and several currencies in one column


@message
def cells_name_several_suppliers(to: Audience, cells: AllNames) -> str:
    return f"Some cells seem to name several suppliers: {cells}."


@message
def list_counts_as_one_supplier(to: Audience) -> str:
    return "Each counts as one."


@message
def split_the_lists(to: Audience, separators: Sequence[str]) -> str:
    flags = " ".join(option_with_value(to, "split", repr(mark)) for mark in separators)
    value = separators[0] if len(separators) == 1 else list(separators)
    option = to.choose(terminal=flags, python=to.option("split", value))
    return f"{option} separates them."


@message
def amounts_in_several_currencies(
    to: Audience, role: str, main: str, others: Sequence[str], rows: AllRows
) -> str:
    return f"the {role} is in {some_quoted(others)} in {rows}, and in {quoted(main)} in others."


@message
def currencies_count_as_one(to: Audience) -> str:
    return "The numbers count as they stand, as if in one currency."


@message
def convert_with_rates(to: Audience, main: str, others: Sequence[str]) -> str:
    flags = some([to.option("rates", f"{code}=RATE") for code in others], _FEW, " ")
    entries = some([f"{code!r}: RATE" for code in others], _FEW)
    option = to.choose(terminal=flags, python=f"rates={{{entries}}}")
    return f"{option} converts them, where RATE is the worth of one unit in {quoted(main)}."


# Sites


@message
def supply_rows_lack_the_site(to: Audience, header: str) -> str:
    return (
        f"The rows that say who supplies what have no column {quoted(header)}, so it is "
        f"not known which site supplies what. Add it there, or leave out {to.option('site')}."
    )


@message
def some_rows_name_no_site(to: Audience, vendors: Sequence[str]) -> str:
    return (
        f"For {counted(len(vendors), 'vendor')}, some rows name a site and some do not: "
        f"{some_quoted(vendors)}. Those rows count as one more site, which may be a false "
        "second source. Fill in their site."
    )


# A bill of materials and its vendor list


@message
def vendor_list_fits_no_part(
    to: Audience, offered: Sequence[str], components: Sequence[str]
) -> str:
    return (
        f"No part of the vendor list ({some_quoted(offered, _FEW)}) is a component of the bill of "
        f"materials ({some_quoted(components, _FEW)}). Choose columns that hold the same "
        "part numbers."
    )


@message
def offered_parts_are_unused(to: Audience, parts: Sequence[str]) -> str:
    return (
        f"Left out {counted(len(parts), 'part')} of the vendor list that no assembly uses: "
        f"{some_quoted(parts)}."
    )


@message
def vendor_is_named_like_an_assembly(to: Audience, names: Sequence[str]) -> str:
    return (
        f"A vendor and an assembly of the same name count as one: {some_quoted(names)}. "
        f"If these are numbers from separate series, give {to.option('numbering', 'separate')}."
    )


@message
def components_have_no_source(to: Audience, components: Sequence[str]) -> str:
    return (
        f"No vendor and no bill of their own for {counted(len(components), 'component')}, "
        f"which will always be orphaned: {some_quoted(components)}."
    )


# Building the network


@message
def no_row_names_a_supplier(to: Audience, source: str) -> str:
    return (
        f"No row of {source} names a supplier. Choose another column with "
        f"{to.option('supplier')}. If it holds formulas, open the workbook and save it, to "
        "compute them."
    )


@message
def input_has_no_usable_rows(to: Audience, warnings: Sequence[str], filtered_rows: int) -> str:
    causes = [worded(warning, to) for warning in warnings]
    if filtered_rows:
        causes.append(f"Filters left out {counted(filtered_rows, 'row')}.")
    why = " ".join(causes).strip()
    return f"The input has no usable rows. {why} Check the source and the columns."


@message
def entity_has_two_values(
    to: Audience,
    entity: str,
    ids: Sequence[str],
    column: str | None,
    first: ValueAtPlace,
    second: ValueAtPlace,
    further_entities: int,
) -> str:
    """Start a sentence that another message ends. With no column, the values are a firm's names."""
    name = quoted(ids[-1])
    if entity == "supply edge":
        name = f"from {name} to {quoted(ids[1])}"
    what = "names" if column is None else f"values of {column}"
    text = (
        f"The {entity} {name} has two {what}, {quoted(first.text)} ({first.place}) "
        f"and {quoted(second.text)} ({second.place})"
    )
    if further_entities:
        verb = "has" if further_entities == 1 else "have"
        text += f", and so {verb} {further_entities:,} more"
    return text


@message
def keep_one_of_two_values(to: Audience, conflict: str, can_be_summed: bool) -> str:
    if can_be_summed:
        return f"{worded(conflict, to)}. Keep one, or sum them with {to.column_option('spend')}."
    return f"{worded(conflict, to)}. Keep one."


@message
def attribute_is_left_unset(to: Audience, conflict: str) -> str:
    return f"{worded(conflict, to)}. It is left unset there."


@message
def one_of_two_names_is_shown(to: Audience, conflict: str, entity: str) -> str:
    return f"{worded(conflict, to)}. One is shown; they count as one {entity}."


@message
def credits_exceed_spend(to: Audience, entity: str, ids: Sequence[str]) -> str:
    return (
        f"Credits exceed the spend of {counted(len(ids), entity)}, so the weight "
        f"is 0: {some_quoted(ids)}."
    )


@message
def listed_suppliers_supply_nothing(
    to: Audience, source: str, unknown: Sequence[str], has_known: bool
) -> str:
    which = "who are not" if has_known else "none of whom is"
    return (
        f"{source}: left out {counted(len(unknown), 'supplier')} {which} in the "
        f"supply rows: {some_quoted(unknown)}. Check the spelling."
    )


@message
def side_table_has_unknown_names(
    to: Audience, source: str, entity: str, unknown: Sequence[Sequence[str]], has_known: bool
) -> str:
    listed = [" / ".join(map(quoted, names)) for names in unknown]
    which = "that the supply rows lack" if has_known else "none of which is in the supply rows"
    return (
        f"{source}: left out {counted(len(listed), entity)} {which}: {some(listed)}. "
        "Check the spelling."
    )


@message
def named_column_has_no_entity(to: Audience, column: str, entity: str) -> str:
    return f"No {column} was read: its table does not name a {entity}."


@message
def input_lacks_some_values(
    to: Audience, column: str, entity: str, ids: Sequence[str], default: str
) -> str:
    return (
        f"The input has no {column} for {counted(len(ids), entity)}: "
        f"{some_quoted(ids)}. Each counts as {default}, unless the graph holds a value."
    )


# A vendor and a plant with one number


@message
def supplier_has_number_of_a_manufacturer(to: Audience, firms: AllNames) -> str:
    return f"A supplier has the number of a manufacturer, and one has no name: {firms}."


@message
def firms_with_one_number_are_two(to: Audience) -> str:
    return "They count as two firms."


@message
def firms_with_one_number_are_one(to: Audience) -> str:
    return "They count as one firm in a cascade."


@message
def state_the_numbering(to: Audience, read_as_two: bool) -> str:
    if read_as_two:
        return f"If they are one, add {to.option('numbering', 'shared')}."
    return f"If they are two, add {to.option('numbering', 'separate')}."


# Twins


@message
def likely_twins_kept_apart(to: Audience, role: str, twins: AllNames) -> str:
    return f"Likely twins among the {role}s, kept apart: {twins}."


@message
def spell_twins_alike_or_alias(to: Audience, role: str) -> str:
    noun = "part" if role == "product" else "firm"
    how = "spell them alike or give an alias in a loader file"
    return f"If they are one {noun}, {to.choose(terminal=how, python=how, page='merge them')}."


@message
def buyer_and_seller_are_not_linked(to: Audience, twins: AllNames) -> str:
    return (
        "Likely one firm as buyer and as seller, but not linked for "
        f"{to.option('cascade', True)}: {twins}."
    )


@message
def spell_buyer_and_seller_alike(to: Audience) -> str:
    return "Spell them alike."


# Odd names


@message
def likely_placeholders(to: Audience, role: str, names: AllNames) -> str:
    return f"Likely placeholders among the {role}s: {names}."


@message
def placeholders_count_as_real(to: Audience, role: str) -> str:
    if role == "supplier":
        return "Each counts as a real supplier, so it can pass for a second source."
    return f"Each counts as a real {role}."


@message
def read_placeholders_as_empty(to: Audience, some_have_ids: bool) -> str:
    text = f"{option_with_gap(to, 'missing', 'TEXT')} reads one as an empty cell."
    if some_have_ids:
        text += " Give the id in brackets."
    return text


@message
def second_source_of_nearly_all(to: Audience, supplier: AllNames) -> str:
    return (
        f"{supplier} is the second source of nearly every product, and never the only one, as a "
        "placeholder would be."
    )


@message
def constant_second_source_counts_as_real(to: Audience) -> str:
    return "It counts as a real supplier."


@message
def read_second_source_as_empty(to: Audience) -> str:
    return f"{option_with_gap(to, 'missing', 'TEXT')} reads it as an empty cell."


@message
def long_numbers_were_rounded(to: Audience, role: str, numbers: Sequence[str]) -> str:
    return (
        f"A spreadsheet seems to have rounded long {role} numbers, which can merge them: "
        f"{some_quoted(numbers)}. Export that column as text."
    )


@message
def names_look_garbled(to: Audience, role: str, names: Sequence[str]) -> str:
    return (
        f"Some {role} names look garbled by a wrong encoding: {some_quoted(names)}. "
        f"Check {to.option('encoding')}, or export them again."
    )
