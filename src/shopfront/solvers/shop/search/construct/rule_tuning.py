"""The first front: dispatch rules, tuned to the shop by a small evolution strategy for each of several directions."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from shopfront.solvers.shop.decoder import records as r
from shopfront.solvers.shop.decoder.chromosome import BATCH_PRICE, POWER_CAP
from shopfront.solvers.shop.decoder.records import Shop
from shopfront.solvers.shop.decoder.timing import retime
from shopfront.solvers.shop.search.construct.crews import draw_crews
from shopfront.solvers.shop.search.construct.dispatch import dispatch, new_dispatcher
from shopfront.solvers.shop.search.construct.thrift import delay_price, thrifty_weights
from shopfront.solvers.shop.search.thread import Budget, SearchThread, Vector

MOST_WORK = 3_000_000  # modes looked at in building one schedule
LOOKS_PER_MODE = 25  # at an open operation whose choice still holds, for the cost of weighing one mode
FEW_BUILDS = 3000  # operations. Beyond, tuning alone leaves too few points, so the first rule is swept along the front
MOST_THRIFT = 100

# A rule's parameters lie in [0, 1]. These are the first rules tried: first come, by due date, and shortest first.
PARAMETERS = "window busy crowding thrift setup length rank shortest slack lead noise patience by_due by_work batch cap"
STARTS = np.array(
    [
        [1.0, 0.5, 0.5, 0.5, 0.7, 0.5, 0.0, 0.5, 0.0, 0.3, 0.0, 0.0, 0.0, 0.5, 0.0, 1.0],
        [1.0, 0.6, 0.6, 0.5, 0.8, 0.5, 0.0, 0.8, 0.6, 0.4, 0.0, 0.5, 0.8, 0.7, 0.0, 1.0],
        [0.6, 0.5, 0.7, 0.5, 0.7, 0.5, 0.6, 0.5, 0.0, 0.3, 0.0, 0.5, 0.0, 1.0, 0.3, 1.0],
        [1.0, 0.6, 0.5, 0.5, 0.7, 0.5, 0.0, 0.1, 0.0, 0.3, 0.0, 0.5, 0.0, 0.0, 0.0, 1.0],
    ]
)


def _named(rule: Vector) -> dict[str, float]:
    return dict(zip(PARAMETERS.split(), rule.tolist(), strict=True))


def _size(parameter: float, most: float) -> float:
    """From 0 to `most`, with most of the parameter's range spent on small values."""
    return float(most * (1000**parameter - 1) / 999)


def _signed(parameter: float, most: float) -> float:
    return float(np.sign(parameter - 0.5)) * _size(abs(2 * parameter - 1), most)


def _widest_window(shop: Shop) -> int:
    """An open operation is weighed anew whenever a machine or a worker that it may use gets work."""
    rules, count, modes = shop.rules[0], len(shop.operations), max(len(shop.modes), 1)
    is_local = not (rules["tracks_peak"] or (shop.operations["pinned_start"] != r.NONE).any())
    has_workers = len(shop.resources) > rules["machines"]
    pools = min(np.count_nonzero(np.bincount(shop.modes["machine"])), 63)
    touched = min(1, (1 + has_workers) * modes / count / max(pools, 1)) if is_local else 1
    return int(max(1, min(len(shop.orders), MOST_WORK // (modes * touched + count / LOOKS_PER_MODE))))


@dataclass
class _Direction:
    preference: Vector
    rule: Vector
    values: Vector
    violation: float = np.inf


class RuleTuning:
    def __init__(self, thread: SearchThread) -> None:
        self._thread = thread
        self._dispatcher = new_dispatcher(thread.shop, thread.stream)
        self._chromosome = thread.tables.chromosome()
        corners = np.eye(thread.objectives)
        between = thread.random.dirichlet(np.ones(thread.objectives), 3 * (thread.objectives - 1))
        if thread.objectives == 2:
            shares = (np.arange(3) + (thread.number + 0.5) / thread.count) / 3
            between = np.column_stack((shares, 1 - shares))
        preferences = np.vstack((np.roll(corners, thread.number, axis=0) + 0.02, between))
        self._directions = [_Direction(each, STARTS[0], np.zeros(thread.objectives)) for each in preferences]
        self._built, self._widest = 0, _widest_window(thread.shop)
        orders = thread.shop.orders
        self._work = thread.shop.operations["work_left"][orders["operations"]] / (orders["tardiness_weight"] + 0.01)
        self._by_customer = np.lexsort((self._work, orders["customer"]))
        latest = np.minimum(np.where(orders["has_due"], orders["due"], np.inf), orders["deadline"])
        self._due = np.minimum(latest, 2 * thread.rules["last_event"] + latest[latest < r.NEVER].max(initial=0))

    def run(self, budget: Budget) -> Iterator[None]:
        thread, first, least = self._thread, _named(STARTS[0]), len(self._directions)
        is_large = len(thread.shop.operations) > FEW_BUILDS and len(thread.shop.modes) > len(thread.shop.operations)
        for weights in thrifty_weights(thread, _size(first["thrift"], MOST_THRIFT)) if is_large else ():
            if self._try(first, weights)[0] > 0:
                break
            thread.run.count(1)
            least = 0
            yield
        while self._built < least or not budget.is_over():
            self.build()
            budget.made += 1
            yield

    def build(self) -> None:
        """Build one schedule for the next direction, and keep its rule if it is the best yet."""
        thread, random = self._thread, self._thread.random
        rounds, turn = divmod(self._built, len(self._directions))
        direction = self._directions[turn]
        if rounds < len(STARTS):
            rule = STARTS[(rounds + turn) % len(STARTS)]
        else:
            parent = direction if random.random() < 0.85 else self._directions[random.integers(len(self._directions))]
            changes = random.normal(0, random.choice((0.08, 0.3)), len(parent.rule))
            rule = np.clip(parent.rule + changes * (random.random(len(changes)) < 0.3), 0, 1)
        scale = thread.scale()
        violation, values = self._try(_named(rule), direction.preference * scale)
        weights = direction.preference * scale
        if (violation, values @ weights) <= (direction.violation, direction.values @ weights):
            direction.rule, direction.values, direction.violation = rule, values, violation
        self._built += 1
        thread.run.count(1)

    def _try(self, parameter: dict[str, float], weights: Vector) -> tuple[float, Vector]:
        thread, shop, dispatcher, chromosome = self._thread, self._thread.shop, self._dispatcher, self._chromosome
        typical, orders = float(thread.rules["typical_duration"]), len(shop.orders)
        dispatcher.rule[0] = tuple(
            {
                "window": 1
                if thread.rules["permutation"]
                else round(self._widest ** (0.3 + 0.7 * parameter["window"])),
                "busy": _size(parameter["busy"], 30),
                "crowding": _size(parameter["crowding"], 30),
                "thrift": _size(parameter["thrift"], MOST_THRIFT),
                "setup": _size(parameter["setup"], 30),
                "length": _signed(parameter["length"], 3),
                "rank": _size(parameter["rank"], 3 * typical),
                "shortest": _signed(parameter["shortest"], 30 * typical),
                "slack": _size(parameter["slack"], 5),
                "lead": 1 + 5 * parameter["lead"] ** 2,
                "noise": _size(parameter["noise"], 3 * typical),
                "patience": _size(parameter["patience"], 30),
            }[name]
            for name in dispatcher.rule.dtype.names
        )
        dispatcher.arrivals[:] = self._arrivals(parameter)
        if thread.rules["workers_stay"]:
            draw_crews(shop, thread.random, dispatcher.partners)
        on_measures = weights @ shop.criteria[: thread.objectives]
        self._write_settings(parameter["cap"], on_measures)
        # The dispatcher counts in ticks of one order's delay, so the weights are divided by what such a tick costs.
        per_tick = delay_price(on_measures, orders, typical)
        in_ticks = on_measures / max(per_tick, 1e-3 * on_measures.max() / orders)
        dispatch(shop, chromosome, thread.timetable, dispatcher, in_ticks)
        violation = thread.consider(chromosome)
        if thread.rules["rewards_waiting"] and violation == 0:
            before = thread.timetable.values[: thread.objectives].copy()
            retime(shop, chromosome, thread.timetable, on_measures, thread.latest_end())
            if (
                thread.consider(chromosome) > 0
                or thread.timetable.values[: thread.objectives] @ weights > before @ weights
            ):
                return violation, before
        return violation, thread.timetable.values[: thread.objectives].copy()

    def _write_settings(self, cap_parameter: float, on_measures: Vector) -> None:
        thread, settings = self._thread, self._chromosome.settings
        if thread.rules["tracks_peak"]:
            share = (
                cap_parameter * thread.random.random() if on_measures[r.PEAK_POWER] > 0 else 1 + (1 - cap_parameter) / 2
            )
            settings[POWER_CAP] = share * thread.highest_cap()
        if thread.rules["free_batch_price"]:
            price = (on_measures[r.DELIVERY_COST] + 1e-9) / (on_measures[r.DELIVERY_TIME] + 1e-9)
            settings[BATCH_PRICE] = np.clip(price * np.exp(thread.random.normal()), 1e-6, 1e9)

    def _arrivals(self, parameter: dict[str, float]) -> Vector:
        """Orders by release, due date and work. Like orders of one customer share their mean, to go in together."""
        orders, work = self._thread.shop.orders, self._work
        if self._thread.rules["tracks_batches"]:
            ranked = orders["customer"][self._by_customer]
            place = np.arange(len(ranked)) - np.searchsorted(ranked, ranked)
            batch = np.cumsum(place % (1 + int(8 * parameter["batch"])) == 0) - 1
            work = np.empty_like(work)
            work[self._by_customer] = (np.bincount(batch, self._work[self._by_customer]) / np.bincount(batch))[batch]
            work += 0.05 * self._work
        key = orders["release"] + _size(parameter["by_due"], 10) * self._due + _signed(parameter["by_work"], 100) * work
        if self._thread.rules["permutation"]:
            pins = self._thread.shop.operations["pinned_start"]
            first_pin = np.minimum.reduceat(np.where(pins == r.NONE, r.NEVER, pins), orders["operations"])
            key = np.where(orders["has_pin"], first_pin, key)
        return np.lexsort((key, ~orders["has_pin"]))  # type: ignore[return-value]
