"""Messages of the page of `rss ui`, and of the server behind it."""

from collections.abc import Sequence

from rss.messages.audiences import Audience
from rss.messages.message import message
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
        "The page takes no loader file, as its SQL could reach beyond the upload. "
        "Use it with 'rss load --loader FILE'."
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
def unplaced_may_be_in_circle(to: Audience, count: int) -> str:
    who = counted(count, "supplier has", "suppliers have")
    return f"{who} no known place, and may be there too."


@message
def load_has_ended_stops(to: Audience, suppliers: Sequence[str]) -> str:
    return f"The load has ended {counted(len(suppliers), 'stop')}: {some(suppliers, joint='; ')}."
