"""PyJobShop on CP-SAT, for the makespan of the shops in the benchmark files."""

from itertools import pairwise

from pyjobshop import Model

from shopfront.solvers.shop.model import ShopModel
from shopfront.solvers.shop.schedule import Schedule, ScheduledOperation


def shortest(shop: ShopModel, seconds: float, threads: int) -> Schedule | None:
    """Its best schedule. The time limit is CP-SAT's own, so building the model is free."""
    model = Model()
    machines = [model.add_machine() for _ in shop.machines]
    jobs = [model.add_job() for _ in shop.orders]
    tasks = [model.add_task(jobs[operation.order]) for operation in shop.operations]
    modes = []
    for operation, task in zip(shop.operations, tasks, strict=True):
        for mode in operation.modes:
            model.add_mode(task, machines[mode.machine], mode.duration)
            modes.append(mode)
        for before in operation.after:
            model.add_end_before_start(tasks[before], task)
    if shop.rules.sequence == "permutation":
        for one, other in pairwise(machines):
            model.add_same_sequence(one, other)
    placed = model.solve(time_limit=seconds, display=False, num_workers=threads).best.tasks
    rows = [
        ScheduledOperation(
            order=shop.orders[operation.order].id,
            operation=operation.id,
            option=modes[task.mode].option,
            machine=shop.machines[modes[task.mode].machine].id,
            start=task.start,
            end=task.end,
        )
        for operation, task in zip(shop.operations, placed, strict=False)
    ]
    return Schedule(operations=rows) if rows else None
