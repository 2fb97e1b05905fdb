"""The time between breaks, and whether work fits into it."""

from collections.abc import Sequence
from functools import cached_property

from shopfront.solvers.basics.decimals import shown
from shopfront.solvers.shop.clock import Clock, calendars_in_use
from shopfront.solvers.shop.derived.capacities import capacity_of, closed
from shopfront.solvers.shop.instance import ShopInstance
from shopfront.solvers.shop.model import NONE, Mode
from shopfront.solvers.shop.spans import NEVER, Span, first_free, merged, outside
from shopfront.solvers.shop.validation.places import Place

HOURS_PAST_THE_HORIZON = 10 * 7 * 24  # in which to look for a gap: enough for a calendar to get past any holidays


class Gaps:
    """The time between the breaks of what a mode's processing needs. It is worked out once for equal breaks."""

    def __init__(self, instance: ShopInstance, clock: Clock) -> None:
        self._instance, self._clock, self._horizon = instance, clock, clock.horizon
        different: dict[tuple[Span, ...], int] = {(): 0}
        self._of_machine = [different.setdefault(clock.breaks(each), len(different)) for each in instance.machines]
        self._of_worker = [different.setdefault(clock.breaks(each), len(different)) for each in instance.workers]
        self._of_resource = [
            different.setdefault(closed(capacity_of(each, clock), clock.horizon), len(different))
            for each in instance.resources
        ]
        self._breaks = list(different)
        self._known: dict[tuple[int, ...], tuple[int, int, int]] = {}
        self.exist = len(different) > 1

    def of(self, mode: Mode) -> tuple[int, int, int]:
        """The number of breaks, the longest gap up to the horizon or else the last break, and that break's end."""
        key = self._lists_of(mode)
        if key not in self._known:
            breaks = merged(span for number in set(key) for span in self._breaks[number])
            last = breaks[-1][1] if breaks else 0
            gaps = outside(breaks, 0, last if self._horizon is None else self._horizon)
            self._known[key] = len(breaks), max((end - begin for begin, end in gaps), default=0), last
        return self._known[key]

    def _lists_of(self, mode: Mode) -> tuple[int, ...]:
        """The numbers of its holders' lists of breaks."""
        key: tuple[int, ...] = (
            self._of_machine[mode.machine],
            0 if mode.worker == NONE else self._of_worker[mode.worker],
        )
        if mode.needs:
            key += tuple([self._of_resource[need.resource] for need in mode.needs if need.in_processing])
        return key

    def hold(self, mode: Mode, pausable: bool) -> bool:
        count, longest, _ = self.of(mode)
        return not count or longest >= (1 if pausable else mode.duration)

    def ever_hold(self, mode: Mode, pausable: bool) -> bool:
        """Without a horizon there is time after the last break, unless a resource has closed for good."""
        if self._horizon is None and self.of(mode)[2] < NEVER:
            return True
        if self.hold(mode, pausable):
            return True
        if mode.duration or self._horizon is None:
            return False
        # A pausable operation of no length may start at the horizon itself.
        return first_free(self._horizon, *(self._breaks[number] for number in self._lists_of(mode))) == self._horizon

    def why_not(self, place: Place, modes: Sequence[Mode]) -> str:
        clock, pausable = self._clock, place.operation.pausable
        nearest = min(modes, key=lambda mode: mode.duration - self.of(mode)[1])
        takes, longest = (shown(clock.units(ticks)) for ticks in (nearest.duration, self.of(nearest)[1]))
        lengths = f"it takes {takes}, and the longest is {longest}."
        if self._horizon is not None and any(self._with_later_horizon.ever_hold(mode, pausable) for mode in modes):
            until = f"before the `horizon` of {clock.shown(self._horizon)}"
            return f"No gap between breaks holds {place.name} {until}: {lengths} Give a later `horizon`."
        is_oven = self._instance.machines[nearest.machine].capacity
        advice = " Make it `pausable`, or split it." if self.of(nearest)[1] and not is_oven else ""
        names = [self._instance.resources[need.resource].id for need in nearest.needs if need.in_processing]
        closing = f" Time in which {' or '.join(map(repr, names))} has no units is a break." if names else ""
        return f"No gap between breaks holds {place.name}: {lengths}{closing}{advice}"

    @cached_property
    def _with_later_horizon(self) -> "Gaps":
        clock, later = self._clock, None
        if calendars_in_use(self._instance) or clock.tariff_follows_wall_clock:
            later = clock.units((self._horizon or 0) + HOURS_PAST_THE_HORIZON / clock.hours_per_tick)
        instance = self._instance.model_copy(update={"horizon": later})
        return Gaps(instance, Clock(instance))
