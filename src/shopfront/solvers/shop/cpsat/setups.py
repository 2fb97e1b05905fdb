"""Setups: a circuit through each machine's operations says which one comes right before which."""

from ortools.sat.python.cp_model import IntVar, LinearExpr, LiteralT

from shopfront.solvers.shop.cpsat.sequence import add_precedence
from shopfront.solvers.shop.cpsat.variables import Variables
from shopfront.solvers.shop.model import NONE, SetupTimes

Arcs = dict[tuple[int, int, int], IntVar]  # by machine, operation and next operation; NONE before the first


def add_setups(shop: Variables) -> Arcs:
    arcs: Arcs = {}
    for machine in shop.on_machine:
        setups = shop.model.machines[machine].setups
        if setups and shop.longest_setups[machine]:
            _add_circuit(shop, machine, setups, arcs)
    return arcs


def _add_circuit(shop: Variables, machine: int, setups: SetupTimes, arcs: Arcs) -> None:
    cp, tasks = shop.cp, shop.on_machine[machine]
    unused = ~shop.any_of([task.on[machine] for task in tasks])
    circuit: list[tuple[int, int, LiteralT]] = [(0, 0, unused)]
    for node, task in enumerate(tasks, 1):
        shop.keep_going()
        first = arcs[machine, NONE, task.index] = cp.new_bool_var("")
        circuit += [(0, node, first), (node, 0, cp.new_bool_var("")), (node, node, ~task.on[machine])]
        literals, lengths = [first], [setups.length(NONE, task.operation.family)]
        for source, previous in enumerate(tasks, 1):
            if previous is not task:
                follows = arcs[machine, previous.index, task.index] = cp.new_bool_var("")
                circuit.append((source, node, follows))
                add_precedence(shop, previous, task, [follows])
                literals.append(follows)
                lengths.append(setups.length(previous.operation.family, task.operation.family))
        cp.add(task.setups[machine] == LinearExpr.weighted_sum(literals, lengths))
        cp.add(task.setups[machine] >= min(lengths) * task.on[machine])
        cp.add(task.setups[machine] <= max(lengths) * task.on[machine])
    cp.add_circuit(circuit)
