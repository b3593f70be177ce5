"""The dialog about one firm: its chain and, for a stopped supplier, what is known of its stop."""

from functools import partial

from nicegui import ui

from rss.analysis.firm_chain import FirmChain, FirmInRole, LeadsByProduct, chain_of, leads_for
from rss.errors import UsageError
from rss.graph.disruption_orders import checked_answer
from rss.messages import page as messages
from rss.messages.audiences import FIELD_LABELS
from rss.model.columns import SPREAD_OF, STATUS_COLUMNS
from rss.model.network import SupplyNetwork, today_of
from rss.model.ranges import column_of_return, written_range
from rss.views.firm_chain import chain_tree
from rss.views.sourcing import CAVEAT, LEADS_AFTER_PLAN
from rss.web.jobs import PageJob
from rss.web.tab import BrowserTab
from rss.web.what_if import PageWhatIf
from rss.web.widgets import ClickHandler, TemplatePanel, button, dialog, on_enter, text_field

_FIRST_PRODUCTS = 6
_MORE_PRODUCTS = 3  # the factor by which "Show more" multiplies them
# The columns that have a field, each with what stands in it while it is empty.
_EXAMPLES = {
    "chance": "100%",
    "output_share": "0%",
    "stopped_on": "today",
    "recovery_days": "a date, or 2-4 weeks",
    "help_days": "such as 5, or 3-6 days",
}


class FirmDialog:
    """One firm's chain. The leads are added when they are found."""

    def __init__(self, tab: BrowserTab, on_click: ClickHandler) -> None:
        """Put the closed dialog on the page. `on_click` gets the clicks on firms and on chips."""
        self._tab = tab
        self._on_click = on_click
        self._subject = FirmInRole("supplier", "")  # `open` sets it
        self._products_shown = _FIRST_PRODUCTS
        self._shows_all_sources = False
        self._chain: FirmChain | None = None
        self._leads: LeadsByProduct = {}
        with dialog("Supply chain", wide=True) as self._dialog:
            self._head = TemplatePanel("chain.html", self._clicked)
            self._form = _StopForm(tab)
            self._job = PageJob("the search for leads", can_cancel=True)
            self._panel = TemplatePanel("chain.html", self._clicked)
        self._dialog.on("hide", self._job.cancel)
        tab.on(self._dialog.close, "network")
        tab.on(self._start_over, "what-if")
        tab.on(self._draw, "plan")

    def open(self, subject: FirmInRole) -> None:
        """Show a firm's chain, in place of any other."""
        self._subject = subject
        self._products_shown = _FIRST_PRODUCTS
        self._shows_all_sources = False
        self._head.show_nothing()
        self._panel.show_nothing()
        self._dialog.open()
        self._start_over()

    def _start_over(self) -> None:
        """Start to work out the chain and its leads, if the dialog is open."""
        if not self._dialog.value:
            return
        self._chain = None
        self._leads = {}
        self._panel.outdate()
        self._form.show(self._subject.id if self._subject.role == "supplier" else None)
        self._job.start(partial(self._follow, self._tab.what_if), "Following the chain")

    async def _follow(self, what_if: PageWhatIf) -> None:
        """Draw the chain, and then again with the leads."""
        subject, top = self._subject, self._products_shown
        self._chain = await self._job.call(
            lambda _: chain_of(what_if.network, what_if.objective, subject, top)
        )
        self._draw()
        find = partial(leads_for, what_if.network, what_if.objective, subject, LEADS_AFTER_PLAN)
        self._leads = await self._job.call(find)
        self._draw()

    def _draw(self) -> None:
        """Draw the chain, if the dialog is open and the chain is known."""
        if not self._dialog.value or self._chain is None:
            return
        tab = self._tab
        tree = chain_tree(self._chain, tab.plan, self._leads, all_sources=self._shows_all_sources)
        self._head.show("head", self._chain, tab.what_if.question.conditions)
        self._panel.show("firm_chain", tree, CAVEAT)

    def _clicked(self, action: str, key: str) -> None:
        """Show more products or all sources, or pass the click on."""
        if action == "more":
            self._products_shown *= _MORE_PRODUCTS
            self._start_over()
        elif action == "all-sources":
            self._shows_all_sources = True
            self._draw()
        else:
            self._on_click(action, key)


class _StopForm:
    """The status, dates and times of one stopped supplier. A change goes into the what-if."""

    def __init__(self, tab: BrowserTab) -> None:
        """Put the folded form on the page."""
        self._tab = tab
        self._supplier = ""
        self._shown: dict[str, str] = {}  # what each field held before the user typed
        with ui.expansion("Status, dates and times").props("dense") as self._frame:
            with ui.element().classes("limits"):
                self._fields = {name: text_field(FIELD_LABELS[name]) for name in _EXAMPLES}
            self._job = PageJob("the change")
            button("Apply", self._submit)
        for name, field in self._fields.items():
            field.props["placeholder"] = _EXAMPLES[name]
            on_enter(field, self._submit)
        self._fields["recovery_days"].props["hint"] = "Days count from its stop"

    def show(self, supplier: str | None) -> None:
        """Fill in what is known of a supplier. The form is hidden unless that one is stopped."""
        what_if = self._tab.what_if
        self._job.cancel()
        self._frame.set_visibility(supplier in what_if.stopped)
        if supplier is None or supplier not in what_if.stopped:
            return
        self._supplier = supplier
        self._shown = _texts_of(what_if.network, what_if.saved.suppliers.index(supplier))
        for name, field in self._fields.items():
            field.set_value(self._shown[name])

    def _submit(self) -> None:
        """Start to take over the fields, so that an error appears below them."""
        self._job.start(self._apply, "Checking")

    async def _apply(self) -> None:
        """Give the supplier the values of the fields that were changed."""
        what_if = self._tab.what_if
        today = today_of(what_if.network)
        changed = {}
        for name, field in self._fields.items():
            text = (field.value or "").strip()
            if text == self._shown[name]:
                continue
            if not text and name not in STATUS_COLUMNS:
                raise UsageError(messages.page_field_cannot_be_emptied(name))
            column = column_of_return(text, today) if name == "recovery_days" else name
            changed[column] = text or _EXAMPLES[name]
        values = checked_answer(today, **changed)
        if values:
            self._tab.change(what_if.with_values({self._supplier: values}))


def _texts_of(network: SupplyNetwork, supplier: int) -> dict[str, str]:
    """Return what each field shows for a supplier. It is empty where nothing is given."""

    def share(column: str) -> str:
        """Write a share, if it is given."""
        return f"{network.given[column][supplier]:.0%}" if is_given(column) else ""

    def time(column: str) -> str:
        """Write a date or some days with their range, if they are given."""
        if not is_given(column):
            return ""
        spread = getattr(network, SPREAD_OF[column])[supplier] if column in SPREAD_OF else 0.0
        return written_range(column, network.given[column][supplier], spread)

    def is_given(column: str) -> bool:
        """Tell whether the supplier has a value in a column."""
        return bool(network.is_given(column)[supplier])

    return {
        "chance": share("chance"),
        "output_share": share("output_share"),
        "stopped_on": time("stopped_on"),
        "recovery_days": time("back_on") or time("recovery_days"),
        "help_days": time("help_days"),
    }
