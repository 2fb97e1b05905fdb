"""Writing a shop model and a goal into the kernels' tables."""

import math
from typing import Any

import numpy as np

from shopfront.solvers.documents.goal import Goal
from shopfront.solvers.shop.decoder import records as r
from shopfront.solvers.shop.decoder.records import FAR, NEVER, NONE, Array, Shop
from shopfront.solvers.shop.decoder.tables.lookups import Calendars, SetupTable, tariff_tables
from shopfront.solvers.shop.decoder.tables.modes import mode_table
from shopfront.solvers.shop.decoder.tables.needs import first_buffer, need_tables
from shopfront.solvers.shop.decoder.tables.operations import OperationTables
from shopfront.solvers.shop.decoder.tables.pools import pool_resources
from shopfront.solvers.shop.features import CLASSIC, JOB_SHOP, supports
from shopfront.solvers.shop.model import ShopModel, Ticks

APPENDING = supports(CLASSIC, "min_lag", "own_setup", "set_up_for", "pausable_setups", "switch_off", "running")
PLAIN_APPENDING = supports(JOB_SHOP, "setups", "own_setup", "set_up_for", "setup_needs_order", "fifo", "permutation")

_TIMES = {"setup_time", "total_workload", "idle_time", "start_shift", "makespan", "mean_flow_time", "tardiness"}
_TIMES |= {"earliness", "max_workload", "delivery_time"}
_PER_HOUR = {"energy", "production_cost", "energy_cost", "carbon"}
_DRAW = {"energy", "energy_cost", "carbon", "peak_power"}
_REWARD_WAITING = {"earliness", "energy_cost", "carbon", "peak_power", "start_shift"}
_ONE_BATCH = 1e15  # a batch price that outweighs any wait


class Tabulation:
    def __init__(self, model: ShopModel, goal: Goal) -> None:
        self._model = model
        rules = _tracking(model, goal)
        rules["appends"] = APPENDING.covers(model) and not _runs_out_of_turn(model)
        timed = any(rules[name] for name in ("tracks_idle", "tracks_tariff", "tracks_peak", "tracks_change"))
        rules["plain"] = PLAIN_APPENDING.covers(model) and not timed
        in_turns = model.rules.sequence != "free" and not rules["appends"]
        machines_differ = in_turns or rules["tracks_idle"] or rules["tracks_change"] or "max_workload" in goal.measures
        self.machines, self.workers = pool_resources(model, machines_differ)

        setups, calendars = SetupTable(model), Calendars()
        table = mode_table(model, self.machines, self.workers, setups)
        modes, self.pooled_modes, resources = table.modes, table.pooled, self._resources(calendars)
        needs, profiles, steps = need_tables(model, table, resources, calendars)
        breaks, calendar_table, buckets = calendars.tables()
        last_event = _last_event(model, True)
        longest = min(_longest_makespan(goal, float(model.step)), NEVER if model.horizon is None else model.horizon)
        deadlines = [longest if order.deadline is None else min(order.deadline, longest) for order in model.orders]
        tables = OperationTables(model, table, deadlines, _longest_wait(model, modes, setups, breaks, last_event))

        self.batch_price, free_batch_price = _batch_price(goal, float(model.step))
        typical = max(1, int(modes["duration"].mean())) if len(modes) else 1
        rules |= _of_power(model, modes, resources) | {
            "machines": len(model.machines),
            "objectives": len(goal.objectives),
            "limits": len(goal.limits),
            "point": "zero_durations" in model.features,
            "typical_duration": typical,
            "last_event": last_event if rules["tracks_tariff"] else _last_event(model, False),
            "setup_needs_order": model.rules.setup_needs_order,
            "fifo": model.rules.sequence == "fifo",
            "permutation": model.rules.sequence == "permutation",
            "workers_stay": model.rules.workers_stay,
            "idle_from_zero": model.rules.idle_from == "zero",
            "has_skips": bool((modes["skips"] < modes["skips_end"]).any()),
            "has_breaks": len(calendar_table) > 1,
            "has_buffers": "buffer" in model.features,
            "has_overlap": "overlap" in model.features,
            "free_batch_price": free_batch_price,
        }
        if rules["tracks_peak"]:
            profiles["room"][: r.ABOVE_IDLE + 1] += 4 * len(model.operations) + 2 * len(breaks)
        reach = rules["last_event"] + 8 * typical * len(model.operations)
        self.shop = Shop(
            np.array([tuple(rules[name] for name in r.RULES.names or ())], r.RULES),
            tables.operations,
            tables.couplings,
            modes,
            needs,
            tables.orders,
            resources,
            self._customers(),
            tables.links.astype(np.int32),
            setups.lengths,
            setups.keys,
            breaks,
            calendar_table,
            buckets,
            profiles,
            steps,
            *tariff_tables(model.tariff if rules["tracks_tariff"] else None, reach),
            self._criteria(goal),
            np.array([limit.at_most for limit in goal.limits], np.float64),
        )

    def _resources(self, calendars: Calendars) -> Array:
        model = self._model
        resources = np.zeros(len(model.machines) + len(model.workers), r.RESOURCE)
        resources["buffer"], resources["off_after"] = NONE, FAR
        resources["calendar"][self.workers.resource] = [calendars.of(worker.breaks) for worker in model.workers]
        for index, machine in enumerate(model.machines):
            row = resources[self.machines.resource[index]]
            for name in ("capacity", "setup_power", "idle_power", "pausable_setups", "unlimited"):
                row[name] = getattr(machine, name)
            row["index"], row["calendar"], row["has_setups"] = index, calendars.of(machine.breaks), bool(machine.setups)
            row["in_sequence"] = self.machines.size[index] == 1 and not machine.unlimited
            if machine.buffer != NONE:
                row["buffer"] = first_buffer(model) + machine.buffer
            if machine.switch_off:
                row["off_after"], row["warm_up"], row["warm_up_power"] = machine.switch_off
        return resources

    def _customers(self) -> Array:
        model = self._model
        served = np.array([order.customer for order in model.orders if order.customer != NONE], np.int64)
        counts = np.bincount(served, minlength=len(model.customers))
        customers = np.zeros(len(model.customers), r.CUSTOMER)
        customers["orders_end"] = np.cumsum(counts)
        customers["orders"] = customers["orders_end"] - counts
        customers["delivery_cost"] = [customer.delivery_cost for customer in model.customers]
        return customers

    def _criteria(self, goal: Goal) -> Array:
        step, hours = float(self._model.step), float(self._model.hours_per_tick)
        units = [step if name in _TIMES else hours if name in _PER_HOUR else 1 for name in r.MEASURES]
        return np.array([[each.terms.get(name, 0.0) for name in r.MEASURES] for each in goal.criteria]) * units


def _runs_out_of_turn(model: ShopModel) -> bool:
    """Running work stands outside a rule on the sequence. Under `fifo`, appending can only let it go first."""
    if model.rules.sequence == "free":
        return False
    starts = [operation.pinned_start for operation in model.operations if operation.running]
    return any(model.rules.sequence == "permutation" or start != model.now for start in starts)


def _tracking(model: ShopModel, goal: Goal) -> dict[str, Any]:
    """Which measures the kernels keep up. The distance from baselines always counts, if only between equals."""
    measures = goal.measures
    draws_idle = any(each.idle_power or (each.switch_off and each.switch_off.power) for each in model.machines)
    tracks_idle = (draws_idle and bool(measures & _DRAW)) or "idle_time" in measures
    return {
        "tracks_idle": tracks_idle,
        "tracks_tariff": bool(measures & {"energy_cost", "carbon"}),
        "tracks_peak": "peak_power" in measures,
        "tracks_change": model.operation_columns.has("baseline_start"),
        "tracks_batches": bool(measures & {"delivery_time", "delivery_cost"}),
        "tracks_earliness": "earliness" in measures,
        "rewards_waiting": tracks_idle or bool(measures & _REWARD_WAITING),
    }


def _of_power(model: ShopModel, modes: Array, resources: Array) -> dict[str, float]:
    strongest = np.maximum(resources["setup_power"], resources["warm_up_power"])
    np.maximum.at(strongest, modes["machine"], modes["power"] * modes["machines"])
    most = strongest.sum() + modes["power"][resources["unlimited"][modes["machine"]]].sum()
    prices, carbon = (model.tariff.prices, model.tariff.carbon) if model.tariff else ((0.0,), (0.0,))
    return {
        "most_power": most,
        "power_scale": 2.0 ** (58 - math.frexp(most + resources["idle_power"].sum() + 1)[1]),  # to whole numbers
        "mean_price": np.abs(prices).mean(),
        "mean_carbon": float(np.mean(carbon)),
        "least_price": min(prices),
        "least_carbon": min(carbon),
        "repeat": float(model.tariff.repeat or 0) if model.tariff else 0,
    }


def _batch_price(goal: Goal, step: float) -> tuple[float, bool]:
    """The ticks of waiting that a unit of delivery cost is worth, and whether the criteria disagree on that."""
    pairs = [(each.terms.get("delivery_time", 0), each.terms.get("delivery_cost", 0)) for each in goal.criteria]
    prices = {cost / (time * step) if time else _ONE_BATCH for time, cost in pairs if time or cost}
    return (prices.pop(), False) if len(prices) == 1 else (1 / step, bool(prices))


def _longest_makespan(goal: Goal, step: float) -> int:
    """In ticks, from the limits that are on the makespan alone."""
    limits = [limit for limit in goal.limits if set(limit.criterion.terms) == {"makespan"}]
    ticks = [limit.at_most / limit.criterion.terms["makespan"] / step + 1e-9 for limit in limits]
    return math.floor(max(-1, min([NEVER, *ticks])))


def _longest_wait(model: ShopModel, modes: Array, setups: SetupTable, breaks: Array, last_event: int) -> int:
    """A time past which nothing is held back. Idling at a negative price would pay to wait until the ticks overflow."""
    pause = max(
        int(column.max(initial=0)) for column in (setups.lengths, modes["initial_setup"], modes["change_setup"])
    )
    pause += int(model.operation_columns.array("min_lag").max()) + 1
    pause += max((machine.switch_off.gap for machine in model.machines if machine.switch_off), default=0)
    pause += math.ceil(model.tariff.repeat or 0) if model.tariff else 0
    edges = np.concatenate((breaks["start"], breaks["end"]))
    calm = max(
        last_event, int(edges[edges < FAR // 2].max(initial=0)), *(each.capacity[-1][0] for each in model.resources)
    )
    return min(calm + 4 * len(model.operations) * (int(modes["duration"].max(initial=0)) + pause), FAR // 2)


def _last_event(model: ShopModel, priced: bool) -> int:
    operations = model.operation_columns
    columns = [
        model.order_columns["due"],
        *(operations[name] for name in ("release", "pinned_start", "baseline_start")),
    ]
    times: list[Ticks] = [model.now, *(max(filter(None, column), default=0) for column in columns)]
    if priced and model.tariff:
        times.append(model.tariff.repeat or model.tariff.starts[-1])
    return math.ceil(max(times))
