"""The card "Whom to help": the limits on help, the plan, and what more or less help would bring.

Each new what-if starts a search. If that takes long, a quick plan is shown first. Once the search
has ended, the chart below the plan starts searches of its own.
"""

import asyncio
from contextlib import suppress
from dataclasses import replace
from functools import partial

from nicegui import ui

from rss.analysis.reasons.explaining import explain
from rss.errors import RssError, UsageError
from rss.messages import page as messages
from rss.messages.audiences import FIELD_LABELS, PAGE
from rss.messages.message import worded
from rss.model.bill import outside_suppliers
from rss.model.draws import band_of
from rss.model.network import SupplyNetwork
from rss.model.plan import Plan
from rss.model.question import Question, SearchSettings
from rss.progress import Progress, silent
from rss.report.charts import teams_drawing
from rss.report.limit_chart import VariedLimit, limit_chart
from rss.solver.answer import answer
from rss.views.dashboard import plan_panel
from rss.views.weights import score_mix
from rss.web.jobs import PageJob, watched
from rss.web.limit_fields import NumberName, text_of
from rss.web.tab import BrowserTab, ExplainedPlan
from rss.web.what_if import PageWhatIf, with_cascade
from rss.web.widgets import ClickHandler, TemplatePanel, button, card, text_field

_FIRST_ROWS = 10
_MORE_ROWS = 4  # the factor by which "Show more" multiplies them
# A quick plan slows the full search down, so it waits for most searches to end. With so many
# suppliers stopped, none ends in that time.
_SECONDS_TO_QUICK_PLAN = 2.0
_MANY_STOPS = 6_000


class PlanCard:
    """Searches for the plan of each what-if, and shows it."""

    def __init__(self, tab: BrowserTab, on_click: ClickHandler) -> None:
        """Put the card on the page. `on_click` gets the clicks on firms, pins and bars."""
        self._tab = tab
        self._on_click = on_click
        self._rows = _FIRST_ROWS
        with card("Whom to help", "plan"):
            _QuestionFields(tab, on_click)
            self._job = PageJob("the search", can_cancel=True, on_cancel=self._cancelled)
            self._panel = TemplatePanel("answers.html", self._clicked).classes("answer")
            self._search_again = button("Search again", self._start_search)
            _OtherLimitsPanel(tab)
        tab.on(self._start_search, "what-if")

    def _start_search(self) -> None:
        """Start a search if any supplier is stopped. A quick plan for this what-if stays."""
        tab = self._tab
        self._search_again.set_visibility(False)
        if not tab.what_if.stopped:
            self._job.cancel()
            self._publish(None)
            advice = "Once a supplier is stopped, the best use of your help appears here."
            self._panel.show_advice("Nobody needs help", advice)
            return
        tab.is_searching = True
        if tab.answer is None:
            self._panel.outdate()
        tab.tell("plan")
        self._job.start(partial(self._search, tab.what_if), "Searching for the best plan")

    async def _search(self, what_if: PageWhatIf) -> None:
        """Find and show the plan of a what-if. A stored plan that answers it spares the search."""
        # The damage comes first. Side by side, the two threads would share one interpreter.
        await self._tab.damage_settled.wait()
        await self._job.wait_for_search(what_if.question.objective.horizon is not None)
        stored = self._tab.stored_answer()
        quick_plan = None
        if stored is None and self._tab.answer is None:
            quick_plan = asyncio.create_task(self._show_quick_plan(what_if, asyncio.current_task()))
        try:
            self._publish(await self._job.call(partial(_explained_plan, what_if, stored)))
        except Exception:
            self._publish(None)
            raise
        finally:
            if quick_plan:
                quick_plan.cancel()

    async def _show_quick_plan(
        self, what_if: PageWhatIf, full_search: asyncio.Task[object] | None
    ) -> None:
        """Wait a moment, and then show a greedy plan unless the full search has been cancelled."""
        if len(what_if.stopped) < _MANY_STOPS:
            await asyncio.sleep(_SECONDS_TO_QUICK_PLAN)
        greedy = what_if.asking(replace(what_if.question, search=SearchSettings("greedy")))
        with suppress(RssError):  # the full search says what is wrong
            found = await watched(partial(_explained_plan, greedy, None), silent)
            if full_search and not full_search.cancelling():
                self._publish(found, is_searching=True)

    def _cancelled(self) -> None:
        """Keep the quick plan if there is one, and offer to search again."""
        tab = self._tab
        if not tab.is_searching:
            return
        self._publish(tab.answer)
        if tab.answer is None:
            self._panel.show_advice("The search was cancelled", "There is no plan for this.")
        self._search_again.set_visibility(True)

    def _publish(self, found: ExplainedPlan | None, is_searching: bool = False) -> None:
        """Make a plan, or the lack of one, the tab's answer, and tell the other parts."""
        self._tab.answer = found
        self._tab.is_searching = is_searching
        self._show()
        self._tab.tell("plan")

    def _show(self) -> None:
        """Draw the tab's plan. The chart of the teams is empty for a plan with no days."""
        if self._tab.answer is None:
            self._panel.show_nothing()
            return
        plan, reasons, _ = self._tab.answer
        what_if = self._tab.what_if
        content = plan_panel(what_if.network, plan, reasons, self._rows)
        names = {pick.id: pick.name for pick in plan.suppliers}
        self._panel.show("plan", content, teams_drawing(plan), names, what_if.question.conditions)

    def _clicked(self, action: str, key: str) -> None:
        """Show more picks, or pass the click on."""
        if action != "more":
            self._on_click(action, key)
        elif self._tab.answer is not None:
            self._rows *= _MORE_ROWS
            self._show()


def _explained_plan(what_if: PageWhatIf, stored: Plan | None, progress: Progress) -> ExplainedPlan:
    """Search for a what-if's plan unless a stored one is given, and find the plan's reasons."""
    if what_if.refusal is not None:
        raise UsageError(what_if.refusal)
    _check_fields_are_filled(what_if.network, what_if.question)
    plan = stored or answer(what_if.network, what_if.question, progress)
    progress("Finding the reasons", None)
    return ExplainedPlan(plan, explain(what_if.network, plan), band_of(what_if.network, plan))


def _check_fields_are_filled(network: SupplyNetwork, question: Question) -> None:
    """Raise UsageError if a needed field is empty, in plainer words than the solver would."""
    limits = question.limits
    if limits.caps == 0 and question.objective.horizon is None:
        raise UsageError(messages.page_needs_a_limit())
    if limits.teams is not None and limits.help_days is None:
        has_own_days = network.is_given("help_days")[network.disrupted]
        if not has_own_days.all():
            raise UsageError(messages.page_needs_days_for_a_visit())


class _QuestionFields:
    """The fields that set the question, and a chip for each pin and bar.

    An empty field sets no limit. The fields follow the tab's question, since setting one may change
    another, and so may a click on the chart.
    """

    def __init__(self, tab: BrowserTab, on_click: ClickHandler) -> None:
        """Put the fields on the page. `on_click` gets the clicks on the chips."""
        self._tab = tab
        # True while `_fill_in` sets the fields, whose changes then do not come from the user.
        self._is_following = False
        self._numbers: dict[NumberName, ui.input] = {}
        with ui.element().classes("limits"):
            self._add_number("k", when_empty="no limit")
            self._add_number("budget", when_empty="no limit")
            self._add_number("teams", when_empty="no limit")
            self._add_number("help_days", when_empty="not set")
            self._add_number("horizon", when_empty="not set")
        self._cascade = ui.checkbox(FIELD_LABELS["cascade"], on_change=self._cascade_changed)
        self._cascade.props("dense")
        self._chips = TemplatePanel("answers.html", on_click)
        self._no_costs = ui.label(worded(messages.page_budget_has_no_costs(), PAGE))
        self._no_costs.classes("quiet")
        tab.on(self._show, "what-if")

    def _add_number(self, name: NumberName, when_empty: str) -> None:
        """Add the field for one number of the question."""
        field = text_field(FIELD_LABELS[name], debounce=250)
        field.props(f'inputmode=decimal autocomplete=off placeholder="{when_empty}"')
        field.on_value_change(partial(self._number_changed, name))
        self._numbers[name] = field

    def _number_changed(self, name: NumberName) -> None:
        """Ask the question with the number that the user has typed."""
        if not self._is_following:
            self._tab.type_in(name, self._numbers[name].value or "")

    def _cascade_changed(self) -> None:
        """Ask the question with knock-on stops followed, or not."""
        if not self._is_following:
            self._tab.ask(with_cascade(self._tab.what_if.question, bool(self._cascade.value)))

    def _show(self) -> None:
        """Fill in the tab's question, and hide the fields that mean nothing for this network."""
        what_if = self._tab.what_if
        self._fill_in(what_if)
        network = what_if.saved
        objective = what_if.question.objective
        limits = what_if.question.limits

        # Units always follow the tiers, so there is nothing to choose.
        can_follow_tiers = network.has_tiers or objective.cascade
        self._cascade.set_visibility(can_follow_tiers and not network.has_units)
        may_need_help = outside_suppliers(network) | what_if.network.disrupted
        has_own_days = network.is_given("help_days")[may_need_help]
        needs_days = limits.help_days is not None or not has_own_days.all()
        self._numbers["help_days"].set_visibility(objective.horizon is not None and needs_days)
        has_costs = "recovery_cost" in network.given
        self._no_costs.set_visibility(limits.budget is not None and not has_costs)

        names = dict(zip(network.suppliers, network.supplier_names, strict=True))
        # The page has no field for theta. So one that is stated comes from a saved plan.
        stated_mix = None if objective.is_theta_open else score_mix(objective.theta)
        self._chips.show("forced", what_if.question.conditions, names, stated_mix)

    def _fill_in(self, what_if: PageWhatIf) -> None:
        """Set each field to the what-if's text."""
        self._is_following = True
        for name, text in what_if.texts.items():
            self._numbers[name].set_value(text)
        self._cascade.set_value(what_if.question.objective.cascade)
        self._is_following = False


class _OtherLimitsPanel:
    """The loss with more or less help, as columns that set that limit when they are clicked."""

    def __init__(self, tab: BrowserTab) -> None:
        """Put the empty panel on the page."""
        self._tab = tab
        self._varied: VariedLimit = "k"  # the limit of the chart on the screen
        self._panel = TemplatePanel("answers.html", self._clicked).classes("curve")
        self._job = PageJob("the curve", can_cancel=True, on_cancel=self._panel.show_nothing)
        tab.on(self._start_over, "plan")

    def _start_over(self) -> None:
        """Grey out the old chart, and start a new one once the search for the plan has ended."""
        tab = self._tab
        self._job.cancel()
        self._panel.outdate()
        if tab.is_searching:
            return
        # A quick plan is all that is left after Cancel, which is to stop all work.
        if tab.plan is not None and tab.plan.before.objective < 1 and not tab.has_quick_plan:
            self._job.start(partial(self._draw, tab.what_if, tab.plan), "Trying other limits")
        else:
            self._panel.show_nothing()

    async def _draw(self, what_if: PageWhatIf, plan: Plan) -> None:
        """Run the chart's searches, and draw it."""
        try:
            chart = await self._job.call(
                partial(limit_chart, what_if.network, what_if.question, plan)
            )
        except Exception:
            self._panel.show_nothing()
            raise
        self._varied = chart.varied
        self._panel.show("other_limits", chart, FIELD_LABELS[chart.varied])

    def _clicked(self, action: str, limit: str) -> None:
        """Plan with the limit of the column that was clicked."""
        self._tab.change(self._tab.what_if.typing(self._varied, text_of(float(limit))))
