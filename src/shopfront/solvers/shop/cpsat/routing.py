"""Within an order: skips, `after`, releases, pinned starts and the deadline."""

from collections import defaultdict

from ortools.sat.python.cp_model import IntVar

from shopfront.solvers.shop.cpsat.variables import Task, Variables


def add_routing(shop: Variables) -> list[IntVar]:
    """Returns each order's completion."""
    skippers: defaultdict[int, list[IntVar]] = defaultdict(list)
    for task in shop.tasks:
        for mode, chosen in task.options():
            for skipped in mode.skips:
                skippers[skipped].append(chosen)
    for task in shop.tasks:
        shop.keep_going()
        if not shop.chains.certain[task.index]:
            shop.cp.add(task.runs + shop.any_of(skippers[task.index]) == 1)
            passed_on = shop.latest([shop.tasks[other].end for other in task.operation.after] or [0])
            shop.cp.add(task.start == passed_on).only_enforce_if(~task.runs)
        _add_readiness(shop, task)
    followed = {other for task in shop.tasks for other in task.operation.after}
    completions = []
    for order in shop.model.orders:
        completions.append(shop.latest([shop.tasks[index].end for index in order.operations if index not in followed]))
        if order.deadline is not None and order.deadline < shop.horizon:
            shop.cp.add(completions[-1] <= max(order.deadline, -1))
    return completions


def _add_readiness(shop: Variables, task: Task) -> None:
    cp, operation = shop.cp, task.operation
    waiting = task.head if shop.model.rules.setup_needs_order else task.start
    for other in operation.after:
        cp.add(waiting >= shop.tasks[other].end)
    cp.add(waiting >= operation.release).only_enforce_if(task.runs)
    if operation.pinned_start is None:
        cp.add(task.head >= shop.model.now).only_enforce_if(task.runs)
    else:
        cp.add(task.start == operation.pinned_start)
