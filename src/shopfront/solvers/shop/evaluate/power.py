"""What the machines draw, and when."""

import math
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopfront.solvers.basics.decimals import tidy
from shopfront.solvers.basics.numbering import grouped
from shopfront.solvers.shop.evaluate.columns import Ints, array_of
from shopfront.solvers.shop.evaluate.facts import Facts, MachineFacts
from shopfront.solvers.shop.evaluate.prices import PriceCurve
from shopfront.solvers.shop.evaluate.reading import Reading, Work
from shopfront.solvers.shop.spans import Span, merged, outside, within


class Uptime(NamedTuple):
    """When a machine is on, given when each of its runs begins its setup and when it ends."""

    facts: Facts
    machine: MachineFacts
    begins: Ints
    ends: Ints

    def on(self) -> list[Span]:
        """A machine that is used is on from its first setup, or from time 0, to its last end.

        It is not on in its own breaks, nor where it is switched off or warming up.
        """
        begin, end = 0 if self.facts.instance.rules.idle_from == "zero" else self.begins.item(0), self.ends.item(-1)
        off = self.machine.breaks
        if stretches := self.off():
            off = merged([*within(off, begin, end), *stretches])
        return list(outside(off, begin, end))

    def off(self) -> list[Span]:
        """The stretches of at least its `gap` before a setup, each with its warm-up."""
        if self.machine.given.switch_off is None:
            return []
        gap = max(1, self.facts.clock.up(self.machine.given.switch_off.gap))
        stretches = list(zip([0, *self.ends.tolist()], self.begins.tolist(), strict=False))
        first = 0 if self.facts.instance.rules.idle_from == "zero" else 1
        return [(begin, end) for begin, end in stretches[first:] if end - begin >= gap]

    def warming_up(self) -> list[Span]:
        switch_off = self.machine.given.switch_off
        length = self.facts.clock.up(switch_off.warm_up) if switch_off else 0
        return [(end - length, end) for _, end in self.off() if length]


def uptimes(facts: Facts, reading: Reading) -> list[Uptime]:
    """For each machine of `Reading.run_queues`."""
    runs = reading.run_queues
    begins, ends = reading.columns.setup_start[runs.works], reading.columns.end[runs.works]
    return [Uptime(facts, machine, begins[part], ends[part]) for machine, part in runs.parts.items()]


def switched_on(facts: Facts, machine: MachineFacts, works: list[Work]) -> list[Span]:
    """`works` are the machine's `Reading.runs`, here and below."""
    return _uptime(facts, machine, works).on()


def switched_off(facts: Facts, machine: MachineFacts, works: list[Work]) -> list[Span]:
    return _uptime(facts, machine, works).off()


def warming_up(facts: Facts, machine: MachineFacts, works: list[Work]) -> list[Span]:
    return _uptime(facts, machine, works).warming_up()


def _uptime(facts: Facts, machine: MachineFacts, works: list[Work]) -> Uptime:
    return Uptime(facts, machine, array_of(works, "setup_start"), array_of(works, "end"))


class Draw:
    """Spans of constant power: processing, setups, idling and warming up. None is negative, so no terms cancel."""

    def __init__(self, facts: Facts, reading: Reading) -> None:
        self._hours_per_tick = float(facts.clock.hours_per_tick)
        works, runs = reading.columns, reading.run_queues
        begins, starts, ends = works.setup_start[runs.works], works.start[runs.works], works.end[runs.works]
        setups = works.setup[runs.works]
        # A phase that does not pause is one span.
        unbroken, set_up_at_once = ends - starts == works.duration[runs.works], starts - begins == setups
        sets_up = set_up_at_once & (setups > 0)
        powers = works.of_way("power", np.float64)[runs.works]
        setup_powers = array_of(runs.holders, "given.setup_power", np.float64)[runs.owners]
        others: list[tuple[int, int, float]] = []
        pieces: defaultdict[MachineFacts, list[Span]] = defaultdict(list)

        def add(machine: MachineFacts, spans: list[Span], power: float) -> None:
            pieces[machine] += spans
            others.extend([(begin, end, power) for begin, end in spans])

        for work in reading.works_at(runs.works[~unbroken]):
            add(work.way.machine, work.pieces(), work.way.power)
        for work in reading.works_at(runs.works[~set_up_at_once]):
            add(work.way.machine, work.setup_pieces(), work.way.machine.given.setup_power)
        for machine, part in runs.parts.items():
            given, uptime = machine.given, Uptime(facts, machine, begins[part], ends[part])
            if given.idle_power:
                processing, setting_up, paused = unbroken[part], sets_up[part], pieces[machine]
                busy_from = starts[part][processing].tolist() + [begin for begin, _ in paused]
                busy_to = ends[part][processing].tolist() + [end for _, end in paused]
                busy_from += begins[part][setting_up].tolist()
                busy_to += starts[part][setting_up].tolist()
                add(machine, _unused(uptime.on(), busy_from, busy_to), given.idle_power)
            if given.switch_off:
                add(machine, uptime.warming_up(), given.switch_off.power)

        columns: list[tuple[Any, ...]] = [(starts[unbroken], ends[unbroken], powers[unbroken])]
        columns.append((begins[sets_up], starts[sets_up], setup_powers[sets_up]))
        columns += [tuple(zip(*others, strict=True))] if others else []
        since, until, self._powers = map(np.concatenate, zip(*columns, strict=True))
        self._begins = np.maximum(since, 0)
        self._ends = np.maximum(until, self._begins)

    def energy(self) -> float:
        return self._total((self._ends - self._begins).astype(np.float64))

    def priced(self, curve: PriceCurve) -> float:
        return self._total(curve.over(self._begins, self._ends))

    def peak(self) -> float:
        instants, levels = self._levels()
        if not len(instants):
            return 0.0
        # The running total finds the instant. Summing afresh there leaves out the error that it has gathered.
        instant = instants[levels.argmax()]
        active = self._powers[(self._begins <= instant) & (instant < self._ends)]
        return tidy(math.fsum(active.tolist()), float(np.abs(active).sum()))

    def curve(self) -> list[tuple[int, float]]:
        """Each instant at which the total draw changes, with the new draw."""
        instants, levels = self._levels()
        levels = np.round(levels, 6) + 0.0
        changes = np.diff(levels, prepend=0.0) != 0
        return list(zip(instants[changes].tolist(), levels[changes].tolist(), strict=True))

    def _levels(self) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
        instants = np.concatenate([self._begins, self._ends])
        different, slots = grouped(instants)
        changes = np.bincount(slots, np.concatenate([self._powers, -self._powers]), len(different))
        return instants[different], changes.cumsum(dtype=np.float64)

    def _total(self, weights: NDArray[np.float64]) -> float:
        terms = self._powers * weights * self._hours_per_tick
        return tidy(math.fsum(terms.tolist()), float(np.abs(terms).sum()))


def _unused(on: list[Span], busy_from: list[int], busy_to: list[int]) -> list[Span]:
    """The parts of the sorted spans `on` that no busy span covers."""
    if not on:
        return []
    begins = np.array([on[0][0], *(end for _, end in on), *busy_from], np.int64)
    ends = np.array([*(begin for begin, _ in on), on[-1][1], *busy_to], np.int64)
    by_begin = np.argsort(begins, kind="stable")
    free_from, free_to = np.maximum.accumulate(ends[by_begin])[:-1], begins[by_begin][1:]
    is_gap = (free_from < free_to) & (on[0][0] <= free_from) & (free_to <= on[-1][1])
    return list(zip(free_from[is_gap].tolist(), free_to[is_gap].tolist(), strict=True))
