"""A front and its points, with all that can be asked of them. They are the same wherever they were solved."""

from collections.abc import Mapping
from datetime import datetime
from functools import cached_property
from html import escape
from pathlib import Path
from typing import Any, Literal, Protocol, get_args
from zoneinfo import ZoneInfo

from shopfront.app.formats.exports import MEDIA_TYPES, export_front, export_point
from shopfront.app.formats.exports.wording import OUTCOMES
from shopfront.library.display import FilePath, Picture, Table, suffix_of
from shopfront.library.inputs import plain
from shopfront.solvers.basics.faults import InvalidInputError, fault
from shopfront.solvers.documents import result as documents
from shopfront.solvers.documents.request import Request
from shopfront.solvers.front.choice import Choice, ChoiceMethod, ChoiceRequest, choose
from shopfront.solvers.plan.document import Plan
from shopfront.solvers.shop import answers
from shopfront.solvers.shop.clock import Clock
from shopfront.solvers.shop.field_types import LooseInstant
from shopfront.solvers.shop.instance import Order, ShopInstance
from shopfront.solvers.shop.replan import Changes, changes, parse_replan
from shopfront.solvers.shop.schedule import Schedule
from shopfront.solvers.validation import parse_document

Weights = Mapping[str, float] | Literal["entropy"] | None
When = float | str | datetime
"""A number in the shop's time unit, or a timestamp."""

_FORMATS = ("json", *MEDIA_TYPES)


class Origin(Protocol):
    """Where a result was solved: this process, or a job on a server."""

    def solution(self, point: documents.Point) -> documents.Point:
        """The point with its schedule or plan."""

    def replan(self, point: "Point", body: dict[str, Any], progress: bool | None) -> "Result": ...


class Result:
    """A Pareto front, and what is known about it. `document` is the same as the API gives it."""

    def __init__(self, request: Request, document: documents.Result, origin: Origin) -> None:
        self.request = request
        self.document = document
        self.origin = origin
        self.outcome = document.outcome
        self.objectives = document.objectives
        self.units = document.units
        self.bounds = document.bounds
        self.gaps = document.gaps
        self.reasons = document.reasons
        self.statistics = document.statistics
        self.warnings = document.warnings
        self.today = document.today
        self.steps = document.steps
        self.points = [Point(self, point) for point in document.points]

    @property
    def recommended(self) -> "Point":
        """The point to start from. Raises `LookupError`, with the reasons, where there is none."""
        return self.point(self.document.recommended or 1)

    @property
    def least_late(self) -> "Point | None":
        """The cheapest among the least late points, where there are due dates."""
        return None if self.document.least_late is None else self.point(self.document.least_late)

    def point(self, id: int) -> "Point":
        """By its id, which counts from 1 as in charts and tables."""
        if not 1 <= id <= len(self.points):
            raise LookupError(f"There is no point {id}. {self._summary()}")
        return self.points[id - 1]

    def choose(
        self, method: ChoiceMethod = "knee", *, weights: Weights = None, limits: Mapping[str, float] | None = None
    ) -> "Point":
        """The best point by a rule, with weights and upper limits on objectives or measures."""
        return self.point(self.rank(method, weights=weights, limits=limits).point)

    def rank(
        self, method: ChoiceMethod = "knee", *, weights: Weights = None, limits: Mapping[str, float] | None = None
    ) -> Choice:
        """As `choose`, with every point's score, and what the first gains and gives up."""
        asked = plain({"method": method, "weights": weights, "limits": limits or {}})
        return choose(self.document, parse_document(ChoiceRequest, asked))

    def plot(self) -> Picture:
        """The front as a chart."""
        return Picture(export_front(self.document, "svg").decode())

    def table(self) -> Table:
        """A row for each point, with its objectives and every other measure."""
        from shopfront.app.formats.exports.result_sheets import front_sheets

        return Table.of(front_sheets(self.document, units_in_headers=False)[0])

    def save(self, path: FilePath) -> None:
        """Write the front as `.csv`, `.xlsx` or `.svg`; or as `.json` with every solution, for `load_result`."""
        if (format := suffix_of(path, _FORMATS)) != "json":
            Path(path).write_bytes(export_front(self.document, format))
            return
        whole = self.document.model_copy(update={"points": [point.document for point in self.points]})
        Path(path).write_text(whole.model_dump_json(), encoding="utf-8")

    def __repr__(self) -> str:
        return "\n".join([self._summary(), *([str(self._brief())] if self.points else []), *self.warnings])

    def _repr_html_(self) -> str:
        summary, *warnings = (f"<p>{escape(text)}</p>" for text in (self._summary(), *self.warnings))
        return "".join([summary, self._brief()._repr_html_() if self.points else "", *warnings])

    def _summary(self) -> str:
        count = f"{len(self.points)} point{'s' * (len(self.points) != 1)}"
        return " ".join([f"{count}, {self.outcome}: {OUTCOMES[self.outcome]}", *(each.detail for each in self.reasons)])

    def _brief(self) -> Table:
        table = self.table()
        del table.columns[len(self.objectives) + 3 :]
        return table


class Point:
    """One trade-off on the front, with its schedule or plan."""

    def __init__(self, result: Result, document: documents.Point) -> None:
        self.result = result
        self.id = document.id
        self.values = document.values
        self.measures = document.measures
        self.proved = document.proved
        self._listed = document

    @cached_property
    def document(self) -> documents.Point:
        """As the API gives it. From a server it is fetched at first use, since a front's schedules can be huge."""
        return self.result.origin.solution(self._listed)

    @property
    def schedule(self) -> Schedule:
        """A shop's."""
        return self._shop()[1]

    @property
    def plan(self) -> Plan:
        """A production plan's."""
        if self.document.plan is None:
            raise InvalidInputError([fault((), "wrong_kind", "This is a shop's point. It has a schedule, not a plan.")])
        return self.document.plan

    def gantt(self, since: When | None = None, until: When | None = None) -> Picture:
        """The Gantt chart, whole or of a window of time; or a plan's timeline."""
        if since is None and until is None:
            return Picture(export_point(self.result.request.instance, self.document, "svg").decode())
        from shopfront.app.formats.exports.shop_chart import shop_svg

        shop = self._shop()[0]
        begin, end = parse_document(tuple[LooseInstant | None, LooseInstant | None], plain((since, until)))
        if shop.start is None and (isinstance(begin, datetime) or isinstance(end, datetime)):
            raise ValueError(f"The shop has no `start`, so give the window in {shop.time_unit}s.")
        if begin is not None and end is not None and (clock := Clock(shop)).ticks(end) <= clock.ticks(begin):
            raise ValueError("The window must end after it begins.")
        return Picture(shop_svg(shop, self.document, begin, end).decode())

    def table(self, name: str | None = None) -> Table:
        """A sheet of the point's workbook, such as `orders`. By default the operations, or a plan's production."""
        from shopfront.app.formats.exports.result_sheets import point_sheets

        instance = self.result.request.instance
        sheets = point_sheets(instance, self.document, first_only=name is None)
        fitting = [
            sheet for sheet in sheets if name is None or sheet.title.casefold() == name.casefold().replace("_", " ")
        ]
        if not fitting:
            raise LookupError(f"There is no table {name!r}. There are: {', '.join(each.title for each in sheets)}.")
        zone = instance.time_zone if instance.kind == "shop" else None
        return Table.of(fitting[0], ZoneInfo(zone) if zone else None)

    def save(self, path: FilePath) -> None:
        """Write it as `.json`, its dispatch lists as `.csv` or `.xlsx`, or its chart as `.svg`."""
        if (format := suffix_of(path, _FORMATS)) == "json":
            Path(path).write_text(self.document.model_dump_json(), encoding="utf-8")
        else:
            Path(path).write_bytes(export_point(self.result.request.instance, self.document, format))

    def replan(self, *, now: When, progress: bool | None = None, **changes: Any) -> Result:
        """A new front that keeps what has started by `now`. `changes` are the fields of the API's replan.

        It is solved where this point was.
        """
        self._shop()
        return self.result.origin.replan(self, self._body(now, changes), progress)

    def preview(self, *, now: When, **changes: Any) -> answers.Preview:
        """What the `moves` of such a replan would break, with no search."""
        return answers.preview(self.result.request, self.schedule, parse_replan(self._body(now, changes)))

    def promise(self, order: Order | Mapping[str, Any], *, now: When, **changes: Any) -> answers.Promise:
        """When a new order could be done: with no delay to the others, and at the earliest."""
        body = answers.parse_promise(self._body(now, changes | {"order": order}))
        return answers.promise(self.result.request, self.schedule, body)

    def changes(self) -> Changes:
        """After a replan: what has moved."""
        return changes(*self._shop())

    def lateness(self, order: str | None = None) -> answers.Lateness:
        """Why the late orders are late, or where one order's time goes."""
        return answers.lateness(*self._shop(), order)

    def load(self, by: answers.LoadBy = "day") -> answers.Load:
        """Load against capacity, and the bottleneck."""
        if by not in get_args(answers.LoadBy):
            raise ValueError(f"`by` must be one of: {', '.join(get_args(answers.LoadBy))}.")
        return answers.load(*self._shop(), by)

    def gain(self) -> answers.Gain:
        """What it gains over today's way."""
        return answers.gain(answers.with_todays_way(self.result.document, self.result.request), self._listed)

    def __repr__(self) -> str:
        values = (f"{name} {value:.10g} {self.result.units.get(name, '')}" for name, value in self.values.items())
        return f"<Point {self.id}: {', '.join(map(str.strip, values))}>"

    def _body(self, now: When, changes: Mapping[str, Any]) -> Any:
        return plain({**changes, "point": self.id, "now": now})

    def _shop(self) -> tuple[ShopInstance, Schedule]:
        instance = self.result.request.instance
        if instance.kind != "shop" or self.document.schedule is None:
            raise InvalidInputError(
                [fault((), "wrong_kind", "This needs a shop's schedule, and the point has a plan.")]
            )
        return instance, self.document.schedule
