"""What settles a file that could be read in two ways."""

from datetime import datetime
from typing import Literal

from pydantic import Field

from shopfront.solvers.basics.schema import Document
from shopfront.solvers.shop.instance import TimeUnit

Format = Literal["json", "xlsx", "csv", "fjsplib", "jsplib", "taillard", "hybrid"]
DecimalMark = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy"]
OperationOrder = Literal["rows", "numbers"]
YesNo = Literal["yes", "no"]
PriceUnit = Literal["MWh", "kWh", "ct/kWh"]
CarbonUnit = Literal["g/kWh", "kg/kWh", "kg/MWh", "t/MWh", "lb/MWh"]
Stamp = Literal["start", "end"]
TableName = Literal["operations", "orders", "routings", "machines", "setups", "workers", "breaks", "shifts"]


class ReadOptions(Document):
    """How to read a file. Each is needed only where the file does not tell."""

    format: Format | None = None
    """The kind of file. By default it is told from the content."""
    encoding: str | None = None
    """The code page of text that is not Unicode, such as cp1252 or cp1256."""
    decimal: DecimalMark | None = None
    """The decimal mark. It settles whether 1.500 is one and a half."""
    date_order: DateOrder | None = None
    """Day first or month first. It settles whether 03/04/2026 is in April."""
    serial_dates: YesNo | None = None
    """Whether an instant such as 46083.5, 260320 or 20.03 is a date, and not a number of time units."""
    operation_order: OperationOrder | None = None
    """Whether operations run in the order of their rows or of their numbers, where these differ."""
    time_unit: TimeUnit | None = None
    """The shop's time unit."""
    start: datetime | None = None
    """The timestamp of the shop's time 0."""
    time_zone: str | None = None
    """The shop's IANA time zone, such as Europe/Berlin."""
    price_column: str | None = None
    """In a price file with several columns of prices: the header of the one to use, or a part of it."""
    price_unit: PriceUnit | None = None
    """What a price file's prices are for."""
    price_time_zone: str | None = None
    """The IANA time zone of a price file's times. By default the one in its header, or else the shop's."""
    price_area: str | None = None
    """In a price file with rows for several zones or nodes: the name of the one to use."""
    price_stamps: Stamp | None = None
    """Whether a price file's times are the starts of their intervals or the ends."""
    price_factor: float | None = Field(None, gt=0, le=1e9)
    """What each market price is multiplied by: a rate of exchange, or a tax."""
    grid_fee: float | None = Field(None, ge=-1e9, le=1e9)
    """Money per kWh that is added to each market price."""
    own_tariff: Literal["replace", "add"] | None = None
    """Whether market prices replace the shop's own tariff, or that holds grid fees to add to them."""
    missing_markers: YesNo | None = None
    """Whether a price or carbon figure such as -9999, far out of line with the rest, marks a missing one."""
    carbon_column: str | None = None
    """As price_column, for carbon."""
    carbon_unit: CarbonUnit | None = None
    """The unit of a carbon file's figures."""
    carbon_time_zone: str | None = None
    """As price_time_zone, for carbon."""
    carbon_area: str | None = None
    """As price_area, for carbon."""
    carbon_stamps: Stamp | None = None
    """As price_stamps, for carbon."""
    column: list[str] | None = Field(None, max_length=500)
    """Which column is which, as in 'Stk=quantity', 'Zeit=unit_duration (min)' or 'Remark=ignore'. Repeatable."""
    table: TableName | None = None
    """Which table the first file holds."""
    header_row: int | None = Field(None, ge=0)
    """The number of the first file's header row; 0 if it has none."""
    mapping: str | None = None
    """A saved mapping, which is a JSON document."""
    status: list[str] | None = Field(None, max_length=500)
    """What a word in a column of status means, as in 'Parked=waiting': done, running or waiting. Repeatable."""
    repeated_operations: Literal["steps", "alternatives"] | None = None
    """Whether rows of one order that name the same operation are further steps, or other ways to do one step."""
    machine_lists: YesNo | None = None
    """Whether a cell such as 'M1, M2' lists alternative machines."""
    matrix: Literal["route", "alternatives"] | None = None
    """In a matrix of orders by machines: whether an order visits each machine in turn, or any one."""
    due_dates: Literal["start_of_day", "end_of_day"] | None = None
    """What a due date or deadline with no time of day means."""
    schedule_times: Literal["numbers", "timestamps"] | None = None
    """In an edited schedule: whether start and end count, or start_at and end_at."""
