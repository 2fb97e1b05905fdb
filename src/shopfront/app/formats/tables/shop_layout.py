"""The tables of a shop."""

from shopfront.app.formats.tables.layout import Column, Layout, declaration, numbers, reference

_MACHINE_WORDS = "machine name,machine no,resource,work centre,work center,workstation,maschine,ماشین,دستگاه"
_ORDER_WORDS = "order no,order number,work order,job,job id,job no,auftrag,سفارش"
_AFTER = "Operations of the order that must end first, with commas between. Empty: the one before. none: a new branch."
_CALENDAR = reference("calendar")

SHOP_SETTINGS = Layout(
    "Settings",
    (
        Column("kind", "keyword"),
        Column("name", "text"),
        Column("time_unit", "keyword"),
        Column("time_step", "length"),
        Column("start", "timestamp"),
        Column("time_zone", "text"),
        Column("now", "instant"),
        Column("horizon", "instant"),
        Column("tariff_repeat", "length", "tariff.repeat"),
        Column("setup_needs_order", "flag", "rules.setup_needs_order"),
        Column("sequence", "keyword", "rules.sequence"),
        Column("workers_stay", "flag", "rules.workers_stay"),
        Column("noise_limit", "number", "rules.noise_limit"),
        Column("idle_from", "keyword", "rules.idle_from"),
    ),
)
MACHINES = Layout(
    "Machines",
    (
        declaration("machine", _MACHINE_WORDS),
        Column("group", "name", of="machine"),
        *numbers("power setup_power idle_power cost_rate setup_cost_rate"),
        _CALENDAR,
        Column("initial_setup", "length", "setups.initial", about="The setup before its first operation."),
        Column("default_setup", "length", "setups.default"),
        *numbers("base max step", within="speed"),
        *(Column(name, "number", f"speed.{name}") for name in ("power_exponent", "noise_base", "noise_max")),
    ),
    aliases="maschinen",
)
WORKERS = Layout(
    "Workers", (declaration("worker"), Column("group", "name", of="worker"), *numbers("cost_rate"), _CALENDAR)
)
CUSTOMERS = Layout("Customers", (declaration("customer"), *numbers("delivery_cost")))

ORDER_COLUMNS = (
    reference("family", aliases="product family,خانواده"),
    Column("release", "instant", aliases="release date,release time,earliest start"),
    Column("due", "instant", aliases="due date,due time,termin,موعد,موعد تحویل"),
    Column("deadline", "instant", aliases="مهلت"),
    *numbers("tardiness_weight earliness_weight"),
    reference("customer", aliases="customer name,kunde,مشتری"),
)
ORDERS = Layout("Orders", (declaration("order", _ORDER_WORDS), *ORDER_COLUMNS), aliases="jobs,aufträge")

OPERATION_COLUMNS = (
    Column("after", "names", of="operation", aliases="predecessors,predecessor", about=_AFTER),
    Column("operation_release", "instant", "release"),
    Column("operation_family", "name", "family", of="family"),
    Column("pausable", "flag"),
    Column("pin_machine", "name", "pin.machine", of="machine"),
    Column("pin_start", "instant", "pin.start"),
    Column("pin_option", "number", "pin.option"),
    Column("pin_worker", "name", "pin.worker", of="worker"),
    Column("pin_speed", "number", "pin.speed"),
    Column("baseline_machine", "name", "baseline.machine", of="machine"),
    Column("baseline_start", "instant", "baseline.start"),
)
OPTION_COLUMNS = (
    reference("machine", required=True, aliases=_MACHINE_WORDS),
    Column(
        "duration",
        "length",
        required=True,
        aliases="processing time,run time,operation time,time,dauer,مدت,مدت زمان,زمان",
    ),
    reference("worker", aliases="operator,کارگر"),
    *numbers("power noise"),
    Column("skips", "names", of="operation"),
    Column("label", "text"),
)
OPERATIONS = Layout(
    "Operations",
    (
        reference("order", required=True, aliases=_ORDER_WORDS, about="The order that the operation belongs to."),
        reference(
            "operation",
            field="id",
            aliases="op,op no,operation no,operation number,operation name,step,task,vorgang,arbeitsgang,عملیات",
            about="Its id in the order. Rows with the same order and operation are alternatives: one is used.",
        ),
        *OPTION_COLUMNS,
        *OPERATION_COLUMNS,
        *ORDER_COLUMNS,  # A flat sheet has no other place for them.
    ),
    aliases="routing",
)
SETUPS = Layout(
    "Setups",
    (
        reference("machine", required=True, aliases=_MACHINE_WORDS, about="A machine, or a group for all of its own."),
        Column("from", "name", of="family", aliases="from family", about="The family before. Empty: the first setup."),
        Column("to", "name", of="family", aliases="to family", about="The family after."),
        Column("time", "length", required=True, aliases="setup,setup time,duration", about="How long the setup takes."),
    ),
    aliases="changeovers",
)
BREAKS = Layout(
    "Breaks",
    (
        reference("machine", aliases=_MACHINE_WORDS, about="The machine, or group of machines, that does not work."),
        reference("worker", about="The worker, or group of workers, who does not work."),
        Column("from", "instant", required=True, aliases="start", about="When the break begins."),
        Column("to", "instant", required=True, aliases="end", about="When work can go on."),
    ),
)
SHIFTS = Layout(
    "Shifts",
    (
        reference("calendar", required=True, about="The calendar that the shift belongs to."),
        Column("days", "days", required=True, about="The days on which it begins, as in mon-fri or sat, sun."),
        Column("from", "clock", required=True, aliases="start"),
        Column("to", "clock", required=True, aliases="end"),
        Column("time_zone", "text", about="The calendar's IANA zone. By default the shop's."),
    ),
    aliases="calendars",
)
HOLIDAYS = Layout(
    "Holidays",
    (
        reference("calendar", about="The calendar. Empty: all of them."),
        Column("date", "date", required=True, aliases="holiday", about="A date on which no shift begins."),
    ),
)
TARIFF = Layout("Tariff", (Column("from", "instant", required=True), *numbers("price carbon")))

SHOP_LAYOUTS = (ORDERS, OPERATIONS, MACHINES, SETUPS, WORKERS, CUSTOMERS, BREAKS, SHIFTS, HOLIDAYS, TARIFF)
