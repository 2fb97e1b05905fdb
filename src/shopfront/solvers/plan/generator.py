"""Seeded plans of any size, with the ranges of the maintenance study's two-product plant."""

import numpy as np

from shopfront.solvers.plan.instance import PlanInstance

_SUBCONTRACT_LIMIT = 2000


def generate_plan(products: int = 2, periods: int = 8, seed: int = 0) -> PlanInstance:
    """A plan that can meet all demand on time, at a price. Resources grow in step with the products."""
    random = np.random.default_rng(seed)
    plants = products / 2

    def drawn(low: float, high: float, count: int, times: float = 1) -> list[int]:
        return [round(value * times) for value in random.uniform(low, high, count).tolist()]

    # Half of each draw is the period's own, or the peaks of many products would cancel out.
    level = (random.random(periods) + random.random((products, periods))) / 2
    demand = 100 * np.round(10 + 140 * level).astype(int)
    machine_hours = np.round(random.uniform(1.5, 2, products), 1)
    overtime_share = np.round(random.uniform(0.4, 0.6, periods), 1)
    maintenance_hours = np.array(drawn(1500, 6000, periods, plants))

    usual_hours = random.uniform(0.7, 1.2, periods) * (machine_hours @ demand).mean()
    least_load = machine_hours @ np.maximum(demand - _SUBCONTRACT_LIMIT, 0) + machine_hours.max()
    hours = np.maximum(usual_hours, (least_load + maintenance_hours) / (1 + overtime_share))
    hours = np.ceil(np.maximum(hours, maintenance_hours))

    def product(index: int) -> dict[str, object]:
        unit_cost, subcontract_cost, holding_cost, backorder_cost = (
            drawn(low, high, 1)[0] for low, high in ((15, 20), (74, 100), (40, 60), (70, 100))
        )
        return {
            "id": f"p{index + 1}",
            "demand": demand[index].tolist(),
            "initial_inventory": 500,
            "labor_hours": round(random.uniform(2, 3), 1),
            "machine_hours": machine_hours[index].item(),
            "space": round(random.uniform(2, 3), 1),
            "regular_cost": unit_cost,
            "overtime_cost": unit_cost,
            "subcontract_cost": subcontract_cost,
            "subcontract_limit": _SUBCONTRACT_LIMIT,
            "holding_cost": holding_cost,
            "backorder_cost": backorder_cost,
            "backorder_limit": 0.5,
        }

    return PlanInstance.model_validate(
        {
            "kind": "plan",
            "name": f"{products} products over {periods} periods, seed {seed}",
            "periods": periods,
            "warehouse": 9000 * plants,
            "products": [product(index) for index in range(products)],
            "workforce": {
                "initial": round(3500 * plants),
                "max": drawn(3000, 5500, periods, plants),
                "hours": 160,
                "wage": 64,
                "hire_cost": 300,
                "fire_cost": 300,
                "overtime_share": 0.3,
                "overtime_rate": 96,
            },
            "machine": {"hours": hours.tolist(), "overtime_share": overtime_share.tolist()},
            "maintenance": {
                "cost": 50_000 * plants,
                "hours": maintenance_hours.tolist(),
                "failure_cost": 250_000 * plants,
                "failure_loss": 0.1,
            },
        }
    )
