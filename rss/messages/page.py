"""Messages of the page of `rss ui`, and of the server behind it."""

from collections.abc import Sequence

from rss.messages.audiences import Audience
from rss.messages.message import message, worded
from rss.wording import counted, some


@message
def ui_takes_no_such_source(to: Audience, type_name: str) -> str:
    return f"ui takes a Graph or a SupplyNetwork, not a {type_name}."


@message
def page_is_served_already(to: Audience) -> str:
    return "This process serves a page already. Stop that one first."


@message
def page_port_is_too_high(to: Audience, highest: int, port: int) -> str:
    return f"{to.option('port')} must be at most {highest}, not {port}."


@message
def page_port_is_unusable(to: Audience, port: int, is_in_use: bool, reason: str) -> str:
    why = "is in use" if is_in_use else "cannot be used"
    return (
        f"Port {port} {why} ({reason}). "
        f"Give another with {to.option('port')}, or leave that out to get a free one."
    )


@message
def page_server_stopped(to: Audience) -> str:
    return "The page's server stopped by itself. Start it again."


@message
def page_met_unexpected_error(to: Audience) -> str:
    return "Something unexpected went wrong. The terminal that runs the page has the details."


@message
def request_names_other_host(to: Audience) -> str:
    return "This page answers only at 127.0.0.1 and localhost."


@message
def request_comes_from_other_site(to: Audience) -> str:
    return "This page answers no other site."


@message
def request_lacks_token(to: Audience) -> str:
    return "Open the whole link that 'rss ui' printed. Each start makes a new one."


@message
def upload_lacks_length(to: Audience) -> str:
    return "An upload must state its length."


@message
def upload_is_too_large(to: Audience, most_bytes: int) -> str:
    return f"The page takes up to {most_bytes // 2**20} MB at a time. 'rss load' takes more."


@message
def upload_failed(to: Audience) -> str:
    return "The upload failed. Try again."


@message
def upload_is_a_loader_file(to: Audience) -> str:
    return (
        "The page takes no loader file or mapping, as its queries could reach beyond the upload. "
        "Use a loader file with 'rss load --loader FILE'. Put a mapping into the folder where you "
        "started this page, and choose it under “Network”."
    )


@message
def upload_has_no_supply_rows(to: Audience, has_database: bool) -> str:
    other_fix = ", or name a network that is loaded" if has_database else ""
    return f"The files have no supply rows. Drop the supply table with them{other_fix}."


@message
def page_needs_a_limit(to: Audience) -> str:
    return "Say how much help there is: a number of suppliers, a budget or teams."


@message
def page_needs_days_for_a_visit(to: Audience) -> str:
    return "Say how many days a team needs for a visit, or load the column help_days."


@message
def page_budget_has_no_costs(to: Audience) -> str:
    return "Each supplier costs 1 until you load the column recovery_cost."


@message
def page_needs_place_and_radius(to: Audience) -> str:
    return "Give a place and a radius above 0."


@message
def page_field_is_no_number(to: Audience, field: str, typed: str) -> str:
    return f"{to.option(field)} needs a number, such as 750000, 750,000 or 750k; not {typed!r}."


@message
def page_number_has_two_readings(to: Audience, field: str, small: str, large: str) -> str:
    return f"{to.option(field)} may mean {small} or {large}. Type the one that you mean."


@message
def page_teams_need_days(to: Audience) -> str:
    return (
        f"{to.option('teams')} need {to.option('horizon')}. Fill that in, or empty "
        f"{to.option('teams')} to plan without days."
    )


@message
def page_limit_has_replaced_another(to: Audience, new: str, old: str) -> str:
    return f"{to.option(new)} has replaced {to.option(old)}, since a plan takes only one of them."


@message
def pins_were_dropped(to: Audience, suppliers: Sequence[str]) -> str:
    who = counted(len(suppliers), "supplier is", "suppliers are")
    return f"{who} no longer stopped, and so no longer pinned or barred: {some(suppliers)}."


@message
def page_has_stopped(to: Audience, new: int, found: int, selected_by: str) -> str:
    already = counted(found - new, "more was", "more were")
    sentence = f"Stopped {counted(new, 'supplier')} {worded(selected_by, to)}."
    return f"{sentence} {already} stopped already." if found > new else sentence


@message
def unsaved_stop_is_gone(to: Audience, supplier: str, successor: str | None) -> str:
    sentence = f"You had stopped {supplier}, which the network no longer has."
    if successor is None:
        return sentence
    return f"{sentence} {successor} now has its products, and counts as operating."


@message
def page_has_saved(to: Audience, edits: str, plan_id: str | None, lacks_plan: bool) -> str:
    saved = [f"plan {plan_id}"] if plan_id else []
    if edits:
        saved.append(f"the stops ({edits})")
    sentence = f"Saved {' and '.join(saved)}." if saved else "There is nothing new to save."
    return f"{sentence} No plan was saved, since there is none." if lacks_plan else sentence


@message
def page_has_loaded(to: Audience, files: Sequence[str], network: str, changes: str) -> str:
    return f"Loaded {some(files)} into network {network!r}: {changes}."


@message
def load_has_ended_stops(to: Audience, suppliers: Sequence[str]) -> str:
    return f"The load has ended {counted(len(suppliers), 'stop')}: {some(suppliers, joint='; ')}."


@message
def load_would_now_do_more(to: Audience) -> str:
    return (
        "Nothing was loaded, since it would do something else than was shown. "
        "Check the preview, and click Load again."
    )


@message
def load_is_no_longer_the_last_change(to: Audience) -> str:
    return "The network has changed since that load. Undoing it takes back those changes too."


@message
def stored_sources_will_stay(to: Audience, count: int) -> str:
    stored = counted(count, "stored source is", "stored sources are")
    return f"{stored} not in these files, and will stay. To drop them, tick {to.option('replace')}."


@message
def upload_shares_no_name(to: Audience, network: str) -> str:
    return (
        f"No firm of these files is in network {network!r}, and both would be mixed. "
        f"If this is another company's data, change {to.option('network')}."
    )


@message
def upload_has_no_values(to: Audience, attributes: Sequence[str]) -> str:
    return (
        "No column was read as days, dates, stock or money. These only describe the suppliers: "
        f"{some(attributes)}. If one holds a time, choose it for "
        f"{to.column_option('recovery_days')}."
    )


@message
def buyer_is_remembered(to: Audience, buyer: str) -> str:
    return (
        f"These rows go under the buyer {buyer!r}, as those of an earlier load did. "
        f"If they are another buyer's, {to.only_buyer_option()}."
    )


@message
def page_field_needs_pairs(to: Audience, field: str, example: str, line: str) -> str:
    return f"{to.option(field)} needs lines such as {example}; not {line!r}."


@message
def survey_was_taken_back(
    to: Audience, file: str, stopped: int, restarted: int, values: int
) -> str:
    return (
        f"{file}: {stopped:,} more stopped, {restarted:,} restarted, and values for "
        f"{counted(values, 'supplier')}."
    )


@message
def survey_has_notices(to: Audience, warnings: int) -> str:
    if warnings:
        return f"The survey is taken back. Read the {counted(warnings, 'warning')} at the top."
    return "The survey is taken back."


@message
def upload_is_no_survey(to: Audience) -> str:
    return (
        "That is no survey. It needs a column of suppliers, and one with their status or times. "
        "Use “Load data” for other tables, and “Paste names” for a plain list."
    )


@message
def survey_names_unknown_suppliers(to: Audience, names: Sequence[str]) -> str:
    return f"The network has no such supplier, so these answers were left out: {some(names)}."


@message
def survey_values_need_a_stop(to: Audience, ids: Sequence[str]) -> str:
    return (
        f"The survey has values but no status for suppliers that operate: {some(ids)}. They were "
        "left out. Stop those first, or store the values with “Load data”."
    )


@message
def page_takes_one_file(to: Audience) -> str:
    return "Drop one file at a time."


@message
def pasted_names_were_not_used(to: Audience, names: Sequence[str]) -> str:
    return (
        f"No supplier was stopped for {counted(len(names), 'name')}: {some(names, joint='; ')}. "
        "They are still under “Paste names”."
    )


@message
def page_field_cannot_be_emptied(to: Audience, field: str) -> str:
    return f"{to.option(field)} can be changed, but not emptied. Undo takes back your own entry."


@message
def page_changed_while_reading(to: Audience) -> str:
    return "The network on the screen has changed meanwhile, so the file was not used. Try again."


@message
def plans_were_stored_meanwhile(to: Audience, plan_ids: Sequence[str]) -> str:
    return f"Somebody has stored {'plan' if len(plan_ids) == 1 else 'plans'} {some(plan_ids)}."


@message
def upload_came_during_a_load(to: Audience) -> str:
    return "A load is being written, so these files were not taken. Drop them again after it."


@message
def upload_is_no_longer_kept(to: Audience) -> str:
    return "The files of that load are no longer kept. Drop them again, and mend it there."


@message
def stop_may_be_lost_by_a_new_name(to: Audience, stopped: str, new: str) -> str:
    return f"{stopped} is stopped, and may now be called {new}, which counts as operating."


@message
def page_has_merged(to: Audience, others: Sequence[str], kept: str) -> str:
    return f"Merged {some(others)} into {kept}."


@message
def load_was_undone(to: Audience, network: str) -> str:
    return f"Network {network!r} is as it was before the load."


@message
def deleting_takes_everything(to: Audience, network: str) -> str:
    return f"This deletes network {network!r} with its events, plans and log. It cannot be undone."


@message
def closing_is_for_good(to: Audience, event: str) -> str:
    return f"Event {event!r} stays on record, but takes no more changes. It cannot be opened again."


@message
def page_event_needs_a_name(to: Audience) -> str:
    return "Give the event a name that no other one has."
