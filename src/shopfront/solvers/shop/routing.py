"""How an order's operations refer to each other, and how options refer to machines and workers."""

from collections import defaultdict
from collections.abc import Sequence
from heapq import heappop, heappush

from shopfront.solvers.shop.instance import Order, Resource


def operation_ids(order: Order) -> list[str]:
    return [operation.id or str(position) for position, operation in enumerate(order.operations, 1)]


def members(resources: Sequence[Resource]) -> dict[str, list[int]]:
    """For each id and each group's name, the positions of those that it stands for."""
    groups: defaultdict[str, list[int]] = defaultdict(list)
    for position, resource in enumerate(resources):
        if resource.group is not None:
            groups[resource.group].append(position)
    return groups | {resource.id: [position] for position, resource in enumerate(resources)}


def predecessors(order: Order, position_of: dict[str, int]) -> list[list[int]]:
    """Per operation, the positions of those that it comes directly after."""
    return [
        ([position - 1] if position else [])
        if operation.after is None
        else [position_of[name] for name in dict.fromkeys(operation.after) if name in position_of]
        for position, operation in enumerate(order.operations)
    ]


def with_skippers(order: Order, position_of: dict[str, int], before: list[list[int]]) -> list[list[int]]:
    """Per operation, its predecessors and those that can skip it."""
    earlier = [list(positions) for positions in before]
    for position, operation in enumerate(order.operations):
        for option in operation.options:
            for name in option.skips:
                if name in position_of:
                    earlier[position_of[name]].append(position)
    return earlier


def in_order(earlier: Sequence[Sequence[int]]) -> list[int]:
    """Positions, each after its `earlier` ones and otherwise as listed. Those in or behind a cycle are left out."""
    if all(other < position for position, others in enumerate(earlier) for other in others):
        return list(range(len(earlier)))
    waiting = [len(others) for others in earlier]
    later: list[list[int]] = [[] for _ in earlier]
    for position, others in enumerate(earlier):
        for other in others:
            later[other].append(position)
    free = [position for position, count in enumerate(waiting) if not count]
    ordered = []
    while free:
        ordered.append(heappop(free))
        for position in later[ordered[-1]]:
            waiting[position] -= 1
            if not waiting[position]:
                heappush(free, position)
    return ordered
