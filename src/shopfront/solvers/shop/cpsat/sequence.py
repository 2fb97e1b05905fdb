"""Who goes before whom on a machine: `fifo`, `permutation`, and operations that take no time."""

from itertools import combinations

from ortools.sat.python.cp_model import IntVar, LiteralT

from shopfront.solvers.shop.cpsat.variables import Task, Variables


def add_ranks(shop: Variables) -> None:
    """Times cannot order zero-length operations at one instant, so they get a place in the schedule's list."""
    if all(mode.duration for task in shop.tasks for mode, _ in task.options()):
        return
    for task in shop.tasks:
        if not shop.chains.shortest[task.index]:
            task.rank = shop.cp.new_int_var(0, len(shop.tasks), "")
            for other in task.operation.after:
                if (earlier := shop.tasks[other].rank) is not None:
                    shop.cp.add(earlier < task.rank)


def add_precedence(shop: Variables, first: Task, second: Task, when: list[LiteralT]) -> None:
    shop.cp.add(first.end <= second.head).only_enforce_if(when)
    if first.rank is not None and second.rank is not None:
        shop.cp.add(first.rank < second.rank).only_enforce_if(when)


def add_sequence_rule(shop: Variables) -> None:
    if shop.model.rules.sequence == "fifo":
        _add_fifo(shop)
    elif shop.model.rules.sequence == "permutation":
        _add_permutation(shop)


def _add_permutation(shop: Variables) -> None:
    leads: dict[tuple[int, int], IntVar] = {}
    for machine, tasks in shop.on_machine.items():
        for one, other in combinations(tasks, 2):
            shop.keep_going()
            orders = (one.operation.order, other.operation.order)
            if orders[0] != orders[1]:
                if orders not in leads:
                    leads[orders] = shop.cp.new_bool_var("")
                both = [one.on[machine], other.on[machine]]
                add_precedence(shop, one, other, [*both, leads[orders]])
                add_precedence(shop, other, one, [*both, ~leads[orders]])


def _add_fifo(shop: Variables) -> None:
    cp = shop.cp
    queues: dict[int, IntVar] = {}  # whether a predecessor of the operation runs
    ready: dict[int, IntVar] = {}
    for task in shop.tasks:
        if after := task.operation.after:
            passed_on = [queues[other] for other in after if other in queues]
            certain = any(shop.chains.certain[other] for other in after)
            runs = [shop.tasks[other].runs for other in after]
            queues[task.index] = shop.true if certain else shop.any_of([*runs, *passed_on])
            release = min(task.operation.release, shop.horizon)
            ready[task.index] = shop.latest([release, *(shop.tasks[other].end for other in after)])
    leads: dict[tuple[int, int], IntVar] = {}
    for machine, tasks in shop.on_machine.items():
        for one, other in combinations([task for task in tasks if task.index in ready], 2):
            shop.keep_going()
            pair = (one.index, other.index)
            if pair not in leads:
                leads[pair] = cp.new_bool_var("")
            both = [one.on[machine], other.on[machine], queues[one.index], queues[other.index]]
            for first, second, when in ((one, other, leads[pair]), (other, one, ~leads[pair])):
                add_precedence(shop, first, second, [*both, when])
                cp.add(ready[first.index] <= ready[second.index]).only_enforce_if([*both, when])
