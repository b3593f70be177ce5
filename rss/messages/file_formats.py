"""What the readers and writers of file formats say. A `label` names a file, a sheet or a frame."""

from collections.abc import Sequence

from rss.messages.audiences import Audience
from rss.messages.findings import AllNames, AllRows
from rss.messages.message import message
from rss.wording import counted, quoted, some_quoted

_STRAY_CELLS = "Delete any stray cells far from the table, or save it as CSV."
_SAY_KINDS = "Give each node a `kind` of supplier, product or manufacturer"


# Limits


@message
def input_over_limit(to: Audience, label: str, limit: int, things: str) -> str:
    return f"{label} has more than {limit:,} {things}, which is the limit. Split or trim it."


@message
def packed_too_tightly(to: Audience, label: str, ratio: int) -> str:
    return (
        f"{label} unpacks to more than {ratio} times its size, which is the limit. "
        "If you trust it, unpack it or save it as CSV first."
    )


# Zip archives


@message
def archive_has_password(to: Audience, label: str, member: str) -> str:
    return f"{label} has a password on {quoted(member)}. Unpack it first."


@message
def archive_member_damaged(to: Audience, label: str, member: str, cause: str) -> str:
    return (
        f"{label}: {quoted(member)} cannot be unpacked ({quoted(cause)}). "
        "Fetch it again, or unpack it first."
    )


# Workbooks, Parquet and HTML


@message
def workbook_cut_short(to: Audience, label: str) -> str:
    return f"{label} is damaged or cut short. Export it again."


@message
def zip_is_no_workbook(to: Audience, label: str) -> str:
    return f"{label} is not a workbook. Save it as xlsx, CSV or a plain zip."


@message
def workbook_reader_died(to: Audience, label: str) -> str:
    return (
        f"{label} is damaged, or needs more memory or time than the limit for a file "
        f"of its size. {_STRAY_CELLS}"
    )


@message
def workbook_unreadable(to: Audience, label: str, cause: str) -> str:
    """`cause` is the text of the library's error, which may speak of a limit of its own."""
    fix = _STRAY_CELLS if "limit" in cause else "Export it again, with no password."
    return f"{label} cannot be read ({cause}). {fix}"


@message
def html_damaged(to: Audience, label: str) -> str:
    return f"{label} is damaged HTML. Export it again."


@message
def html_without_table(to: Audience, label: str) -> str:
    return f"{label} is HTML or XML with no table in it. Export it as CSV."


# Delimited text


@message
def quote_never_closes(to: Audience, place: str, cell_limit: int | None) -> str:
    """`cell_limit` is given if the reader gave up at that many characters."""
    or_too_long = ""
    if cell_limit is not None:
        or_too_long = f", or has more than {cell_limit:,} characters in one cell"
    return (
        f'{place} opens a quote (") that does not close{or_too_long}. Close it, or write a quote '
        'inside a quoted cell twice (""). If the file was cut short, export it again.'
    )


@message
def quotes_join_lines(to: Audience, place: str, lines: int) -> str:
    return (
        f"{place}: quotes join {lines:,} lines into one row, yet each "
        'looks like a row of its own. If they are, remove the stray quotes (").'
    )


# JSON


@message
def json_syntax_error(to: Audience, label: str, line: int, column: int, cause: str) -> str:
    return (
        f"{label}, line {line} is not valid JSON at column {column} ({cause}). "
        "Mend it there; JSON has no comments and no comma after a last item."
    )


@message
def json_unreadable(to: Audience, label: str, cause: str) -> str:
    return f"{label} cannot be read as JSON: {cause[:100]}. Export it again."


@message
def json_nested_too_deeply(to: Audience, label: str) -> str:
    return f"{label} cannot be read as JSON: it is nested too deeply. Export it again."


@message
def json_key_repeated(to: Audience, key: str) -> str:
    return f"an object has two values for {quoted(key)}"


@message
def json_item_is_no_object(to: Audience, place: str) -> str:
    return f"{place} is not an object like the first. Remove it."


# Data frames and graphs


@message
def frame_unreadable(to: Audience, label: str, cause: str) -> str:
    return f"{label} cannot be read ({cause}). Mend the frame first."


@message
def object_is_no_source(to: Audience, type_name: str) -> str:
    return f"A source is a path, a URL, a data frame or a graph, not a {type_name}."


@message
def floats_too_short_for_ids(to: Audience, label: str, header: str) -> str:
    return (
        f"{label}: {quoted(header)} holds numbers too long for its floats. "
        "If they are ids, different ones may have merged: read that column as text."
    )


@message
def networkx_without_edges(to: Audience, label: str) -> str:
    return f"{label} has no edges. Add one from each supplier to its buyer."


@message
def networkx_nodes_without_edge(to: Audience, label: str, nodes: Sequence[str]) -> str:
    return f"{label}: left out {counted(len(nodes), 'node')} with no edge: {some_quoted(nodes)}."


@message
def networkx_value_given_twice(
    to: Audience, label: str, header: str, nodes: Sequence[str], first: str, second: str
) -> str:
    return (
        f"{label} gives {quoted(header)} twice for the edge of {some_quoted(nodes)}: "
        f"{quoted(first)} and {quoted(second)}. Keep one."
    )


@message
def networkx_layers_unclear(to: Audience, label: str) -> str:
    return (
        f"{label} could be suppliers, products and manufacturers, or three tiers of firms. "
        f"{_SAY_KINDS}; or for firms, give the edges a `product` or pass product='@supplier'."
    )


@message
def networkx_kind_unknown(to: Audience, label: str, attribute: str, nodes: Sequence[str]) -> str:
    return f"{label} has nodes of no known {attribute}: {some_quoted(nodes, 5)}. {_SAY_KINDS}."


@message
def networkx_undirected(to: Audience, label: str, one: str, other: str) -> str:
    return (
        f"{label} is undirected, so it does not say which of {quoted(one)} and {quoted(other)} "
        "supplies the other. Use a DiGraph with edges from supplier to buyer."
    )


@message
def networkx_edge_backwards(to: Audience, label: str, manufacturer: str, supplier: str) -> str:
    return (
        f"{label} has an edge from the manufacturer {quoted(manufacturer)} to the supplier "
        f"{quoted(supplier)}. Edges run from seller to buyer: reverse the graph, or if they "
        "do, leave out the nodes' kinds."
    )


@message
def networkx_edge_skips_product(
    to: Audience, label: str, start_kind: str, start: str, end_kind: str, end: str
) -> str:
    return (
        f"{label} joins the {start_kind} {quoted(start)} to the {end_kind} {quoted(end)}. "
        "With product nodes, each edge joins one product and one firm."
    )


# Writing


@message
def too_many_rows_for_a_sheet(to: Audience, limit: int) -> str:
    return f"A sheet holds at most {limit:,} rows. Write CSV or Parquet."


@message
def text_too_long_for_a_sheet(to: Audience) -> str:
    return "A text is too long for a sheet. Write CSV or JSON."


# Doubts about a table's text or nesting: what was seen, what was assumed, and the fix


@message
def frame_does_not_close(to: Audience, rows: AllRows) -> str:
    return f"The frame does not close on {rows}."


@message
def cut_lines_were_left_out(to: Audience) -> str:
    return "They were left out."


@message
def export_the_whole_list(to: Audience) -> str:
    return "Export the list again, whole."


@message
def nested_list_may_hold_suppliers(to: Audience, columns: AllNames) -> str:
    return f"{columns} may hold further suppliers."


@message
def nested_list_was_not_read(to: Audience) -> str:
    return "It was not read."


@message
def name_each_nested_supplier_column(to: Audience) -> str:
    return f"Name each column of suppliers with {to.option('supplier')}."


@message
def nested_lists_stand_side_by_side(to: Audience, lists: AllNames) -> str:
    return f"The lists {lists} stand side by side, each with several items."


@message
def nested_items_were_paired(to: Audience) -> str:
    return "Each item of one was paired with each of the other, which may invent sources."


@message
def choose_product_outside_lists(to: Audience) -> str:
    return f"If that is wrong, choose a {to.option('product')} outside these lists."


@message
def sheet_has_unseen_rows(to: Audience, rows: AllRows, are_hidden: bool) -> str:
    if are_hidden:
        return f"The sheet hides {rows}, by a filter or by hand."
    return f"The sheet has {rows} with a name that is struck through."


@message
def unseen_rows_were_left_out(to: Audience) -> str:
    return "Such rows were left out of the list."


@message
def show_rows_to_include_them(to: Audience, are_hidden: bool) -> str:
    if are_hidden:
        return "To include them, clear the filter or unhide them, and save the file."
    return "To include them, remove the strikethrough and save the file."


@message
def unseen_rows_were_read(to: Audience) -> str:
    return "Such rows were read like all others."


@message
def delete_rows_to_leave_them_out(to: Audience) -> str:
    return f"If they should not count, delete them, or leave them out with {to.option('drop')}."
