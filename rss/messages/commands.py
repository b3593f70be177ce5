"""Messages of the command line: flags that do not go together, interruptions and hints.

Only the terminal shows them. So a flag that exists nowhere else, such as --input, is spelt out.
"""

from collections.abc import Sequence

from rss.messages.audiences import Audience
from rss.messages.message import message

# Any command


@message
def command_was_interrupted(to: Audience) -> str:
    return "The command was interrupted."


@message
def command_has_a_fault(to: Audience, error_class: str) -> str:
    return f"rss has a fault of its own ({error_class}). Please report it with the text on stderr."


@message
def operating_system_refused(to: Audience, file: object, reason: str) -> str:
    return f"{file}: {reason}" if file else reason


@message
def command_ignores_tiers(to: Audience) -> str:
    return (
        "Some suppliers are manufacturers too. "
        f"Add {to.option('cascade', True)} to follow failures through them."
    )


@message
def command_could_use_a_horizon(to: Audience) -> str:
    return f"This network holds times: add {to.option('horizon', 'DAYS')} for days and money."


# Which network is meant, and how it is read. Click puts "Invalid value for FLAG: " before the
# messages that start with a small letter.


@message
def row_filter_flag_is_malformed(to: Audience) -> str:
    return "write COL=VALUE, or for dates 'COL<today'."


@message
def column_flag_is_malformed(to: Audience) -> str:
    return "write ROLE=COL, once for each role: recovery_cost=Cost."


@message
def rate_flag_is_malformed(to: Audience) -> str:
    return "write CURRENCY=RATE, such as JPY=0.0062."


@message
def show_loader_flag_is_unknown(to: Audience, shipped: Sequence[str]) -> str:
    return f"choose one of {', '.join(shipped)}."


@message
def reading_flag_needs_input(to: Audience, option: str) -> str:
    return f"{to.option(option)} says how to read a file. Give --input too, or leave it out."


@message
def only_flag_needs_a_list(to: Audience, flag_of_list: str) -> str:
    return f"--only chooses rows of a list. Give {flag_of_list} too, or leave it out."


@message
def both_input_and_mapping(to: Audience) -> str:
    return "--input reads a file and --mapping a graph. Give one of them."


@message
def both_input_and_event(to: Audience) -> str:
    return "An event is kept in the graph. With --input, list who is down with --disrupted."


@message
def input_flag_lacks_supply_rows(to: Audience) -> str:
    return "The input has no supply rows. Give the supply table as --input too."


# demo and load


@message
def demo_would_replace_other_data(to: Audience, network: str) -> str:
    return (
        f"Network {network!r} holds other data, which the demo would replace. "
        f"Give the demo another name with {to.option('network')}."
    )


@message
def backup_takes_no_reading_flags(to: Audience) -> str:
    return "A backup comes back as it is. Leave out the flags for reading tables."


@message
def doubts_flag_names_a_source(to: Audience) -> str:
    return "--doubts names one of the sources. Give it a file of its own."


# suppliers, disrupt and restore


@message
def review_needs_match_or_parents(to: Audience) -> str:
    return "Give one of --match LIST and --parents; -o writes its table."


@message
def review_would_overwrite_input(to: Audience, output: str) -> str:
    return f"-o would overwrite {output}, which is being read. Name a new file."


@message
def list_to_match_is_empty(to: Audience, file: str) -> str:
    return f"{file} holds no names. Give one name a line."


@message
def disrupt_command_names_nobody(to: Audience) -> str:
    return (
        "Say who is disrupted: names, --file, --pattern, --where, --near, --area, --random or "
        "--targeted."
    )


@message
def restore_command_names_nobody(to: Audience) -> str:
    return (
        "Give names, --file, --pattern, --where, --near or --area. 'rss disrupt --clear' "
        "restores every supplier."
    )


# status, optimize, plans and alternatives


@message
def status_takes_one_manufacturer(to: Audience) -> str:
    return f"Give {to.option('manufacturer')} once. Leave it out to see them all."


@message
def file_has_no_plan_to_keep(to: Audience) -> str:
    return f"A file has no current plan to keep. Load it, or use {to.option('include')}."


@message
def optimize_command_needs_a_limit(to: Audience) -> str:
    limits = f"{to.option('k')}, {to.option('ratio')} and {to.option('budget')}"
    return f"Say how much help there is with one of {limits}."


@message
def optimize_command_was_interrupted(to: Audience) -> str:
    return "Interrupted: that is the best plan so far, and nothing was written."


@message
def plans_command_got_too_many_ids(to: Audience) -> str:
    return "Give one ID to show or explain a plan, or two to compare them."


@message
def stale_plan_has_old_reasons(to: Audience) -> str:
    return "The reasons are those of the time when it was made."


@message
def store_flag_needs_the_graph(to: Audience) -> str:
    return "--store writes to the graph, so it cannot go with --input or --disrupted."


# report, export and query


def _what_makes_a_plan(to: Audience, by_horizon: bool) -> str:
    """Name the flags with which `rss report` makes a new plan."""
    if by_horizon:
        return to.option("horizon")
    return f"{to.option('k')}, {to.option('ratio')} or {to.option('budget')}"


@message
def report_got_stored_and_new_plan(to: Audience, has_horizon: bool) -> str:
    flags = _what_makes_a_plan(to, has_horizon)
    return f"--plan reports a stored plan, and {flags} makes one. Give only one."


@message
def what_if_has_no_stored_plan(to: Audience, needs_horizon: bool) -> str:
    flags = _what_makes_a_plan(to, needs_horizon)
    return f"A file or a what-if has no stored plan. Give {flags} to make one."


@message
def flag_cannot_change_stored_plan(to: Audience, option: str, needs_horizon: bool) -> str:
    flags = _what_makes_a_plan(to, needs_horizon)
    return f"{to.option(option)} cannot change a stored plan. Drop it, or add {flags}."


@message
def reported_plan_has_no_cascade(to: Audience, plan_id: str | None) -> str:
    cascade = to.option("cascade", True)
    flags = _what_makes_a_plan(to, by_horizon=False)
    return f"Plan {plan_id} was made without {cascade}. Add {flags} to make one with it."


@message
def report_command_was_interrupted(to: Audience) -> str:
    return "Interrupted: no report was written."


@message
def survey_takes_no_flag(to: Audience, flag: str) -> str:
    return f"Give --survey or {flag}, not both."


@message
def horizon_is_for_a_survey(to: Audience) -> str:
    return "--horizon and --until rank the suppliers of --survey. Add that, or leave them out."


@message
def export_got_plan_and_network(to: Audience, flag_of_network: str) -> str:
    return f"--plan writes one plan, and {flag_of_network} the network. Give one of them."


@message
def exported_file_is_incomplete(to: Audience, file: str) -> str:
    return f"{file} is INCOMPLETE: it holds what was there when a load or delete was cut short."


@message
def query_command_needs_name_and_one_action(to: Audience) -> str:
    return "Give a query's name and one of --print and --open."


@message
def query_output_needs_rows(to: Audience) -> str:
    return "-o writes the rows of a query. Give its name, and no --print or --open."


@message
def query_style_takes_no_name(to: Audience) -> str:
    return "--style takes no query name. Run 'rss query --style rss.grass' alone."


# networks and experiment


@message
def networks_command_needs_a_name(to: Audience, action: str) -> str:
    return f"Say which network to {action}: rss networks {action} NAME."


@message
def accepted_network_may_be_partial(to: Audience) -> str:
    return "It may lack products and supply edges, or keep some that were to go."


@message
def experiments_take_no_what_if(to: Audience) -> str:
    return "The experiments draw their own disruptions. Leave out --disrupted."


@message
def scale_flag_needs_generated_network(to: Audience) -> str:
    return "--scale sizes the generated network. Leave it out to use your own."


@message
def experiment_command_was_interrupted(to: Audience) -> str:
    return "Interrupted. Run the same command again to resume."


@message
def cascade_needs_rows(to: Audience) -> str:
    return (
        "rss works out a cascade itself, so --cascade goes only with a query's rows. In Browser, "
        "'stops' and 'depends' show the tiers."
    )


@message
def printed_query_takes_no_event(to: Audience) -> str:
    return (
        "The printed text is about the unnamed event. For a named one, write plan.event = 'NAME' "
        "in place of plan.event IS NULL, or let 'rss browser' do it."
    )


@message
def close_needs_one_name(to: Audience) -> str:
    return "Name the event after 'close', and not with --event: rss events close NAME"


@message
def page_takes_no_survey_values(to: Audience, columns: Sequence[str]) -> str:
    return (
        f"The page takes only the names from this list, and not its {' and '.join(columns)}. "
        f"To see those, keep them in an event: rss disrupt --file LIST --event NAME"
    )


@message
def mapping_command_takes_no_network(to: Audience) -> str:
    return "'rss mapping' looks at the whole database. Leave out --mapping, --network and --event."


@message
def mapping_file_exists(to: Audience, path: str) -> str:
    return f"{path} exists, and may hold your corrections. Name another file, or add --force."
