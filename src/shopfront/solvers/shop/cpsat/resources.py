"""Machines and workers: one operation at a time, none in a break, and `workers_stay`."""

from collections import defaultdict
from collections.abc import Sequence

from ortools.sat.python.cp_model import IntervalVar, IntVar

from shopfront.solvers.shop.cpsat.variables import Task, Variables
from shopfront.solvers.shop.model import NONE, Mode
from shopfront.solvers.shop.spans import Span


def add_resources(shop: Variables) -> None:
    for machine, tasks in shop.on_machine.items():
        spans = {
            task: _span(shop, task, [mode for mode, _ in task.options() if mode.machine == machine], task.on[machine])
            for task in tasks
        }
        _hold(shop, spans, shop.model.machines[machine].breaks, len(shop.choices.pools[machine]))
    by_worker: defaultdict[int, dict[Task, IntervalVar]] = defaultdict(dict)
    for task in shop.tasks:
        for worker, chosen in task.by.items():
            modes = [mode for mode, _ in task.options() if mode.worker == worker]
            by_worker[worker][task] = _span(shop, task, modes, chosen)
    for worker, spans in by_worker.items():
        _hold(shop, spans, shop.model.workers[worker].breaks, 1)
    if shop.model.rules.workers_stay:
        _add_staying(shop)


def _span(shop: Variables, task: Task, modes: list[Mode], chosen: IntVar) -> IntervalVar:
    """From the start of the setup to the end, where the task runs in one of these modes."""
    shop.keep_going()
    shortest = min(mode.duration for mode in modes)
    longest = max(mode.duration + shop.longest_setups[mode.machine] for mode in modes)
    if any(shop.pauses(task, mode) for mode in modes):
        longest = max(longest, shop.horizon)
    if shortest == longest:
        return shop.cp.new_optional_fixed_size_interval_var(task.start, shortest, chosen, "")
    size = shop.cp.new_int_var(shortest, longest, "")
    return shop.cp.new_optional_interval_var(task.head, size, task.end, chosen, "")


def _hold(shop: Variables, spans: dict[Task, IntervalVar], breaks: Sequence[Span], capacity: int) -> None:
    cp = shop.cp
    rests = [cp.new_fixed_size_interval_var(begin, end - begin, "") for begin, end in breaks if begin < shop.horizon]
    unbroken = [span for task, span in spans.items() if not task.operation.pausable]
    if capacity > 1:  # nothing pauses in a pool
        cp.add_cumulative([*spans.values(), *rests], [1] * len(spans) + [capacity] * len(rests), capacity)
        return
    if not rests or len(unbroken) < len(spans):
        cp.add_no_overlap(spans.values())
    if rests and unbroken:
        cp.add_no_overlap([*unbroken, *rests])


def _add_staying(shop: Variables) -> None:
    pairs: defaultdict[tuple[int, int], list[IntVar]] = defaultdict(list)
    for task in shop.tasks:
        for mode, chosen in task.options():
            if mode.worker != NONE:
                pairs[mode.machine, mode.worker].append(chosen)
    partners: defaultdict[tuple[str, int], list[IntVar]] = defaultdict(list)
    for (machine, worker), uses in pairs.items():
        paired = shop.any_of(uses)
        partners["machine", machine].append(paired)
        partners["worker", worker].append(paired)
    for literals in partners.values():
        shop.cp.add_at_most_one(literals)
