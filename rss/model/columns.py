"""Every value that a supplier, product, manufacturer, supply edge or item can hold, declared once.

Reading, flags, loader files, the graph, mappings, export and the manual's table all follow
`COLUMNS`. This module imports nothing heavy, because `rss --help` lists the columns.
"""

import math
from dataclasses import dataclass
from typing import Literal

Entity = Literal["supplier", "product", "manufacturer", "supply edge", "item"]
# How a cell is read: yes or no; a number that may have a currency; a duration; 0.5 or 50%; a number
# of units; units for each day; a date, which is held as its day number (see `dates.py`).
Kind = Literal["flag", "amount", "days", "share", "units", "rate", "date"]
_LAST_DAY_NUMBER = 3_652_059  # of the year 9999


@dataclass(frozen=True)
class Column:
    """One value of an entity. No value is negative, and a flag or a share is at most 1."""

    name: str  # in tables, flags and loader files, and as an attribute of SupplyNetwork
    of: Entity
    kind: Kind
    meaning: str
    default: float  # what the model uses where no value is given
    unset: str  # that default, in words
    headers: tuple[str, ...] = ()  # usual ones beside the name; case and punctuation do not count
    stored_as: str = ""  # the graph's property, if that is not the name
    # Every answer needs it, so a value that cannot be read is an error. Under the name of a column
    # that is not strict, a file or a graph may hold something else, and must still open.
    strict: bool = False

    @property
    def graph_property(self) -> str:
        """The name of the property that holds it in Neo4j."""
        return self.stored_as or self.name

    @property
    def mapping_key(self) -> str:
        """The key under which a mapping file names its property."""
        return self.graph_property.removeprefix("rss_")

    @property
    def most(self) -> float:
        """The greatest valid value."""
        if self.kind == "date":
            return _LAST_DAY_NUMBER
        return 1.0 if self.kind in ("flag", "share") else math.inf

    @property
    def allowed(self) -> str:
        """The valid values in words, for an error."""
        if self.kind == "flag":
            return "true or false"
        if self.kind == "share":
            return "a share from 0 to 1"
        if self.kind == "date":
            return "a date"
        return "a finite number that is 0 or more"

    @property
    def is_time(self) -> bool:
        """Whether it gives days, dates or a daily rate, so that a horizon is worth asking for."""
        return self.kind in ("days", "rate", "date") or self.name == "value_per_day"


_DECLARED = (
    Column(
        "disrupted", "supplier", "flag", "whether it has stopped",
        default=0, unset="it operates",
        headers=("is disrupted", "supplier disrupted"), strict=True,
    ),
    Column(
        "recovery_cost", "supplier", "amount", "what helping it takes from a budget",
        default=1, unset="1",
        headers=("supplier recovery cost",), strict=True,
    ),
    Column(
        "product_weight", "product", "amount", "how much it counts in availability",
        default=1, unset="1", stored_as="weight", strict=True,
    ),
    Column(
        "manufacturer_weight", "manufacturer", "amount", "how much it counts in filling",
        default=1, unset="1", stored_as="weight", strict=True,
    ),
    Column(
        "stock_days", "product", "days", "days of use that the stock covers",
        default=0, unset="0",
        headers=("days of stock", "days of supply", "days of cover", "days on hand", "cover days",
                 "stock cover", "inventory days", "days of inventory", "Reichweite", "在庫日数",
                 "days of coverage", "stock coverage", "inventory cover", "inventory coverage",
                 "days of inventory on hand", "days of stock on hand", "DOH", "DOS",
                 "Bestandsreichweite", "Lagerreichweite", "couverture de stock", "库存天数"),
    ),
    Column(
        "value_per_day", "manufacturer", "amount", "money lost for each day that it stands still",
        default=0, unset="no money",
        headers=("loss per day", "daily loss", "revenue per day", "daily revenue", "daily value",
                 "margin per day", "daily margin", "downtime cost per day", "Umsatz pro Tag",
                 "lost value per day", "lost revenue per day", "daily downtime cost",
                 "Tagesumsatz", "Ausfallkosten pro Tag"),
    ),
    Column(
        "recovery_days", "supplier", "days", "days until it operates again with no help",
        default=math.inf, unset="not within the horizon",
        headers=("time to recover", "time to recovery", "TTR", "recovery time", "days to recover",
                 "days to recovery", "recovery duration", "Wiederanlaufzeit",
                 "Wiederherstellungszeit", "復旧日数"),
    ),
    Column(
        "help_days", "supplier", "days", "days of one team's work to bring it back",
        default=math.nan, unset="the plan's own number",
        headers=("days of help", "help time", "days with help", "team days", "repair days"),
    ),
    Column(
        "stopped_on", "supplier", "date", "the day on which it stopped",
        default=math.nan, unset="today",
        headers=("stop date", "date stopped", "stopped since", "down since", "disrupted since",
                 "disrupted on", "disruption date", "disruption start", "outage start",
                 "Ausfall seit", "ausgefallen seit", "停止日"),
    ),
    Column(
        "back_on", "supplier", "date", "the day on which it is expected back, or came back",
        default=math.nan, unset="its recovery_days count",
        headers=("back by", "expected back", "expected back on", "expected return",
                 "expected restart", "expected recovery", "restart date", "recovery date",
                 "resume date", "expected restart date", "expected recovery date",
                 "estimated restart date", "estimated recovery date", "Wiederanlauf am",
                 "復旧予定日"),
    ),
    # A user's graph may hold something else under these names, so their properties have a prefix.
    Column(
        "chance", "supplier", "share", "probability that a suspected supplier has stopped",
        default=1, unset="its stop is certain", stored_as="rss_chance",
        headers=("probability", "likelihood", "chance of stop", "chance down", "stop probability",
                 "probability of disruption", "disruption probability", "Wahrscheinlichkeit"),
    ),
    Column(
        "output_share", "supplier", "share", "share of its deliveries that it keeps up",
        default=0, unset="0", stored_as="rss_output_share",
        headers=("output", "current output", "remaining output", "output level", "running at",
                 "operating at", "operating level", "remaining capacity", "capacity remaining"),
    ),
    Column(
        "recovery_days_spread", "supplier", "days", "days by which recovery_days may be off",
        default=0, unset="0", stored_as="rss_recovery_days_spread",
    ),
    Column(
        "help_days_spread", "supplier", "days", "days by which help_days may be off",
        default=0, unset="0", stored_as="rss_help_days_spread",
    ),
    Column(
        "back_on_spread", "supplier", "days", "days by which back_on may be off",
        default=0, unset="0", stored_as="rss_back_on_spread",
    ),
    Column(
        # Never guessed from another header: an ERP quota is what a supplier does deliver.
        "capacity_share", "supply edge", "share", "share of this need that it can deliver",
        default=1, unset="1",
    ),
    Column(
        "quantity", "product", "units", "units of the part in one unit of its parent",
        default=1, unset="1",
    ),
    Column(
        "on_hand", "product", "units", "units in stock that belong to this plant",
        default=0, unset="0",
    ),
    Column(
        "use_per_day", "product", "rate", "units that this plant uses in a day",
        default=0, unset="derived from the bill",
    ),
    Column(
        # Never guessed from another header: an ERP's lead time often includes making the goods.
        "lead_days", "supply edge", "days", "days from the supplier's door to ours",
        default=0, unset="0",
    ),
)  # fmt: skip
COLUMNS = {column.name: column for column in _DECLARED}

# The values of an item as a whole. They stand in `SupplyNetwork.items`.
_OF_ITEMS = (
    Column(
        "on_hand", "item", "units", "units in stock, which all its users share",
        default=0, unset="0",
    ),
    Column(
        "use_per_day", "item", "rate", "units that are used in a day, sales included",
        default=0, unset="derived from the bill",
    ),
    Column(
        "stock_days", "item", "days", "days of use that the stock covers",
        default=0, unset="derived from on_hand",
    ),
    Column(
        "demand_per_day", "item", "rate", "units that are sold in a day",
        default=0, unset="0",
    ),
    Column(
        "unit_value", "item", "amount", "money lost for each unit that is not sold",
        default=0, unset="no money",
    ),
)  # fmt: skip
ITEM_COLUMNS = {column.name: column for column in _OF_ITEMS}

# What a column of a bill, or of a table of stock, sales or shipments, can be named as. Unlike other
# values, these may add up over rows, and convert between units.
ITEM_ROLES = (
    *("quantity", "base_quantity", "valid_from", "valid_to"),
    *("on_hand", "use_per_day", "counted_on"),
    *("demand_per_day", "order_quantity", "due_on", "unit_value"),
    *("in_transit", "arrives_on"),
    *("unit", "currency", "status"),
)


def columns_of(entity: Entity) -> list[Column]:
    """List the columns of one kind of entity, in the order of their declaration."""
    return [column for column in COLUMNS.values() if column.of == entity]


DATE_COLUMNS = tuple(name for name, column in COLUMNS.items() if column.kind == "date")

# A range is held as its middle and half its length: "2-4 weeks" is 21 days with a spread of 7.
SPREAD_OF = {name: f"{name}_spread" for name in ("recovery_days", "help_days", "back_on")}
STATUS_COLUMNS = ("chance", "output_share")  # what a status says beside `disrupted`
# These hold what is not certain. Their default says that all is, and is never stored.
UNCERTAIN_COLUMNS = (*STATUS_COLUMNS, *SPREAD_OF.values())
# These belong to one event, so a named event never takes them from the suppliers themselves.
EVENT_COLUMNS = (*DATE_COLUMNS, "back_on_spread", *STATUS_COLUMNS)
USUAL_CHANCE = 0.5  # of a suspected stop, where none is given
