"""A shop as its user describes it."""

from typing import Literal

from pydantic import Field

from shopfront.solvers.schema import Amount, Document, Flag, Id, Index, Number, Positive, Text
from shopfront.solvers.shop.field_types import Day, InitialSetup, Instant, TimeOfDay, Timestamp

TimeUnit = Literal["second", "minute", "hour", "day"]
Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]


class TariffPeriod(Document):
    """Prices from one instant until the next period begins."""

    from_: Instant = Field(alias="from")
    """When the period begins. The first begins at 0."""
    price: Number | None = None
    """Money per kWh. May be negative."""
    carbon: Amount | None = None
    """Kilograms of CO2 per kWh."""


class Tariff(Document):
    """What a kWh costs and emits over time."""

    periods: list[TariffPeriod] = Field(min_length=1)
    """The periods in time order. The last runs on, unless the pattern repeats."""
    repeat: Positive | None = None
    """The pattern begins again after this much time."""


class Shift(Document):
    """Working hours on some days of the week, by the clock on the wall."""

    days: list[Weekday] = Field(min_length=1)
    """The days on which the shift begins."""
    from_: TimeOfDay = Field(alias="from")
    """When it begins, as `06:00`."""
    to: TimeOfDay
    """When it ends. A time at or before `from` is on the next day."""


class Calendar(Document):
    """A working week. All time outside its shifts is a break."""

    id: Id
    """The name by which machines and workers refer to it."""
    time_zone: Text | None = None
    """An IANA zone such as `Europe/Berlin`. By default the instance's."""
    shifts: list[Shift] = Field(min_length=1)
    """The weekly shifts."""
    holidays: list[Day] = []
    """Dates on which no shift begins."""


class Setups(Document):
    """How long a machine takes to change over."""

    initial: InitialSetup = 0
    """Before the machine's first operation: one time, or a time per family."""
    between: dict[Id, dict[Id, Amount]] = {}
    """From one family, to another, the time."""
    default: Amount = 0
    """Any unlisted change of family. An unlisted repeat of a family takes 0."""


class Speed(Document):
    """The speeds at which a machine can run: `base + k * step`, at most `max`."""

    base: Positive
    """The speed at which durations and power are stated."""
    max: Positive
    """The highest speed."""
    step: Positive
    """The distance between two speeds."""
    power_exponent: Amount = 1
    """Power is multiplied by `(speed / base)` to this power."""
    noise_base: Amount | None = None
    """Noise at `base`, in dBA."""
    noise_max: Amount | None = None
    """Noise at `max`, in dBA. It is linear in between."""


class Resource(Document):
    """What machines and workers have in common."""

    id: Id
    """Its unique name."""
    group: Id | None = None
    """A work centre, stage or trade. An option that names the group may use any one member."""
    cost_rate: Amount = 0
    """Money per hour of work."""
    breaks: list[tuple[Instant, Instant]] = []
    """Half-open `[from, to]` spans in which it does no work."""
    calendar: Id | None = None
    """The calendar whose shifts it works, less its own `breaks`."""


class Machine(Resource):
    """A machine, which runs one operation at a time."""

    power: Amount = 0
    """kW while processing."""
    setup_power: Amount = 0
    """kW while setting up."""
    idle_power: Amount = 0
    """kW while switched on and idle."""
    setup_cost_rate: Amount | None = None
    """Money per hour of setup. By default `cost_rate`."""
    setups: Setups | None = None
    """Changeover times."""
    speed: Speed | None = None
    """The speeds to choose from. By default the speed is fixed."""


class Worker(Resource):
    """A person, held from the start of an operation's setup to its end."""


class Customer(Document):
    """Someone whose orders leave in batches."""

    id: Id
    """Its unique name."""
    delivery_cost: Amount = 0
    """The cost of one batch."""


class Option(Document):
    """One way to do an operation."""

    machine: Id
    """A machine's id, or a group's name for any one machine of it."""
    duration: Amount
    """Processing time at the machine's base speed. May be 0."""
    worker: Id | None = None
    """A worker's id, or a group's name for any one worker of it."""
    power: Amount | None = None
    """kW while processing. By default the machine's."""
    noise: Amount | None = None
    """dBA. By default the machine's."""
    skips: list[Id] = Field(default_factory=list)
    """Later operations of the order that this option makes unnecessary."""
    label: Id | None = None
    """Shown in results: a speed level, a recipe."""


class Pin(Document):
    """What is already decided about an operation. A pinned operation cannot be skipped."""

    machine: Id | None = None
    """The machine that it runs on."""
    start: Instant | None = None
    """When its processing starts."""
    option: Index | None = None
    """The index of its option, from 0."""
    worker: Id | None = None
    """The worker who does it."""
    speed: Positive | None = None
    """The speed that it runs at."""


class Baseline(Document):
    """Where an earlier schedule had an operation. `start_shift` and `machine_changes` are measured from it."""

    machine: Id
    """The machine that it was on."""
    start: Instant
    """When its processing was to start."""


class Operation(Document):
    """One step of an order."""

    id: Id | None = None
    """Unique in its order. By default its position, from 1."""
    options: list[Option] = Field(min_length=1)
    """The ways to do it. Exactly one is used."""
    after: list[Id] | None = None
    """Operations of the same order that must end first. By default the one before it; `[]` starts a branch."""
    release: Instant | None = None
    """Its earliest start. By default the order's."""
    family: Id | None = None
    """What its setup depends on. By default the order's."""
    pausable: Flag = False
    """Whether it may stop for a break and go on after it."""
    pin: Pin | None = None
    """For work that is under way or frozen."""
    baseline: Baseline | None = None
    """Its place in the schedule that is being replaced."""


class Order(Document):
    """Something that the plant makes."""

    id: Id
    """Its unique name."""
    operations: list[Operation] = Field(min_length=1)
    """Its steps."""
    family: Id | None = None
    """What setups depend on. By default its id."""
    release: Instant = 0
    """Its earliest start."""
    due: Instant | None = None
    """When it should be complete."""
    deadline: Instant | None = None
    """When it must be complete."""
    tardiness_weight: Amount = 1
    """What a unit of time after `due` counts."""
    earliness_weight: Amount = 1
    """What a unit of time before `due` counts."""
    customer: Id | None = None
    """The customer in whose batches it leaves."""


class Rules(Document):
    """Rules for the whole shop."""

    setup_needs_order: Flag = False
    """A setup cannot begin before its operation is ready."""
    sequence: Literal["free", "fifo", "permutation"] = "free"
    """`fifo`: machines take operations as they become ready. `permutation`: orders never overtake each other."""
    workers_stay: Flag = False
    """A worker serves one machine, and a machine has one worker, for the whole schedule."""
    noise_limit: Amount | None = None
    """The dBA allowed for one hour. 94 equals 85 dBA over 8 hours."""
    idle_from: Literal["first_use", "zero"] = "first_use"
    """When a machine that is used is switched on: at its first setup, or at time 0."""


class ShopInstance(Document):
    """Machines, and the orders to schedule on them."""

    kind: Literal["shop"]
    """Marks the instance as a shop."""
    name: Text | None = None
    """Free text."""
    time_unit: TimeUnit = "hour"
    """The unit of every time. Rates are per hour and power is in kW whatever it is."""
    time_step: Positive | None = None
    """Starts and ends are multiples of it. By default the coarsest of 1, 0.1, 0.01, 0.001 that states every time."""
    start: Timestamp | None = None
    """The timestamp of time 0. With it, any instant may be a timestamp."""
    time_zone: Text | None = None
    """The IANA zone of timestamps that have no offset, of results and of calendars. By default `start`'s offset."""
    now: Instant | None = None
    """No operation or setup begins before it, except those with a pinned start."""
    horizon: Instant | None = None
    """All work ends by then. By default there is no end, or two years from `start` where calendars are used."""
    tariff: Tariff | None = None
    """Energy prices and emissions over time."""
    calendars: list[Calendar] = []
    """Weekly shift calendars, shared by machines and workers."""
    machines: list[Machine] = Field(min_length=1)
    """The machines."""
    workers: list[Worker] = []
    """The workers."""
    customers: list[Customer] = []
    """The customers."""
    orders: list[Order] = Field(min_length=1)
    """The orders."""
    rules: Rules = Rules()
    """Rules for the whole shop."""
