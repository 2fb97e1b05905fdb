"""A plan in the solvers' terms, and its way to and from the user's document."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from shopfront.solvers.plan.accounts import costs_of, usage_of
from shopfront.solvers.plan.document import Plan, PlannedPeriod, PlannedProduct
from shopfront.solvers.plan.evaluate import in_instance_order
from shopfront.solvers.plan.instance import PlanInstance
from shopfront.solvers.plan.tables import Floats


@dataclass(frozen=True, eq=False)
class Decisions:
    """Holding and owing at once never pays, nor does hiring and firing at once, so only the differences are kept."""

    made: Floats  # [source, product, period]
    stock: Floats  # [product, period]: inventory less backorder
    people: Floats  # [period]
    maintenance: Floats  # [period]: 0 or 1


def to_plan(instance: PlanInstance, decisions: Decisions) -> Plan:
    def listed(amounts: Floats) -> Any:
        whole = instance.whole_units and not (amounts % 1).any()
        return (amounts.astype(np.int64) if whole else amounts + 0.0).tolist()  # adding 0.0 clears a negative zero

    ids = [product.id for product in instance.products]
    lines = listed(np.array([*decisions.made, np.maximum(decisions.stock, 0), np.maximum(-decisions.stock, 0)]).T)
    change = np.diff(decisions.people, prepend=instance.workforce.initial if instance.workforce else 0)
    people, hired, fired = listed(np.array([decisions.people, np.maximum(change, 0), np.maximum(-change, 0)]))
    maintained = instance.maintenance is None or instance.maintenance.done_before
    periods = []
    for t, label in enumerate(instance.labels):
        period = PlannedPeriod(
            period=label,
            workforce=people[t],
            hired=hired[t],
            fired=fired[t],
            maintenance=bool(decisions.maintenance[t]),
            failure=not maintained,
            products=[PlannedProduct(name, *line) for name, line in zip(ids, lines[t], strict=True)],
        )
        period.usage = usage_of(instance, t, period)
        periods.append(period)
        maintained = instance.maintenance is None or period.maintenance
    return Plan(periods=periods, costs=costs_of(instance, periods))


def to_decisions(instance: PlanInstance, plan: Plan) -> Decisions:
    """For a plan that has every period and product."""
    periods = in_instance_order(instance, plan)
    lines = np.array(
        [
            [(line.regular, line.overtime, line.subcontract, line.inventory - line.backorder) for line in each.products]
            for each in periods
        ],
        dtype=np.float64,
    ).T
    return Decisions(
        made=np.ascontiguousarray(lines[:3]),
        stock=np.ascontiguousarray(lines[3]),
        people=np.array([period.workforce for period in periods], dtype=np.float64),
        maintenance=np.array([period.maintenance for period in periods], dtype=np.float64),
    )
