"""The first front: dispatch rules, tuned to the shop by a small evolution strategy for each of several directions."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from shopfront.solvers.shop.search import records as r
from shopfront.solvers.shop.search.crews import draw_crews
from shopfront.solvers.shop.search.dispatch import dispatch, new_desk
from shopfront.solvers.shop.search.lane import Lane, Stretch, Vector
from shopfront.solvers.shop.search.timing import retime

MOST_WORK = 8_000_000  # modes looked at in building one schedule

# A rule's genes lie in [0, 1]. These are the first rules tried: first come, by due date, and shortest first.
GENES = "window busy crowding thrift setup length rank shortest slack lead noise patience by_due by_work batch cap"
STARTS = np.array(
    [
        [1.0, 0.5, 0.5, 0.5, 0.7, 0.5, 0.0, 0.5, 0.0, 0.3, 0.0, 0.0, 0.0, 0.5, 0.0, 1.0],
        [1.0, 0.6, 0.6, 0.5, 0.8, 0.5, 0.0, 0.8, 0.6, 0.4, 0.0, 0.5, 0.8, 0.7, 0.0, 1.0],
        [0.6, 0.5, 0.7, 0.5, 0.7, 0.5, 0.6, 0.5, 0.0, 0.3, 0.0, 0.5, 0.0, 1.0, 0.3, 1.0],
        [1.0, 0.6, 0.5, 0.5, 0.7, 0.5, 0.0, 0.1, 0.0, 0.3, 0.0, 0.5, 0.0, 0.0, 0.0, 1.0],
    ]
)


def _size(gene: float, most: float) -> float:
    """From 0 to `most`, with most of the gene's range spent on small values."""
    return float(most * (1000**gene - 1) / 999)


def _signed(gene: float, most: float) -> float:
    return float(np.sign(gene - 0.5)) * _size(abs(2 * gene - 1), most)


@dataclass
class _Direction:
    preference: Vector
    rule: Vector
    values: Vector
    violation: float = np.inf


class Dispatching:
    def __init__(self, lane: Lane) -> None:
        self._lane = lane
        self._desk = new_desk(lane.shop, lane.dice)
        self._genes = lane.tables.genes()
        corners = np.eye(lane.objectives)
        between = lane.random.dirichlet(np.ones(lane.objectives), 3 * (lane.objectives - 1))
        if lane.objectives == 2:
            shares = (np.arange(3) + (lane.number + 0.5) / lane.count) / 3
            between = np.column_stack((shares, 1 - shares))
        preferences = np.vstack((np.roll(corners, lane.number, axis=0) + 0.02, between))
        self._directions = [_Direction(each, STARTS[0], np.zeros(lane.objectives)) for each in preferences]
        self._built = 0
        orders = lane.shop.orders
        self._work = lane.shop.operations["work_left"][orders["operations"]] / (orders["tardiness_weight"] + 0.01)
        self._by_customer = np.lexsort((self._work, orders["customer"]))
        latest = np.minimum(np.where(orders["has_due"], orders["due"], np.inf), orders["deadline"])
        self._due = np.minimum(latest, 2 * lane.rules["last_event"] + latest[latest < r.NEVER].max(initial=0))

    def run(self, stretch: Stretch) -> Iterator[None]:
        while self._built < len(self._directions) or not stretch.is_over():
            self.build()
            stretch.made += 1
            yield

    def build(self) -> None:
        """Build one schedule for the next direction, and keep its rule if it is the best yet."""
        lane, random = self._lane, self._lane.random
        rounds, turn = divmod(self._built, len(self._directions))
        direction = self._directions[turn]
        if rounds < len(STARTS):
            rule = STARTS[(rounds + turn) % len(STARTS)]
        else:
            parent = direction if random.random() < 0.85 else self._directions[random.integers(len(self._directions))]
            changes = random.normal(0, random.choice((0.08, 0.3)), len(parent.rule))
            rule = np.clip(parent.rule + changes * (random.random(len(changes)) < 0.3), 0, 1)
        scale = lane.scale()
        violation, values = self._try(
            dict(zip(GENES.split(), rule.tolist(), strict=True)), direction.preference * scale
        )
        weights = direction.preference * scale
        if (violation, values @ weights) <= (direction.violation, direction.values @ weights):
            direction.rule, direction.values, direction.violation = rule, values, violation
        self._built += 1
        lane.run.count(1)

    def _try(self, gene: dict[str, float], weights: Vector) -> tuple[float, Vector]:
        lane, shop, desk, genes = self._lane, self._lane.shop, self._desk, self._genes
        typical, orders = float(lane.rules["typical_duration"]), len(shop.orders)
        widest = max(1, min(orders, MOST_WORK // max(len(shop.modes), 1)))
        desk.rule[0] = tuple(
            {
                "window": 1 if lane.rules["permutation"] else round(widest ** (0.3 + 0.7 * gene["window"])),
                "busy": _size(gene["busy"], 30),
                "crowding": _size(gene["crowding"], 30),
                "thrift": _size(gene["thrift"], 100),
                "setup": _size(gene["setup"], 30),
                "length": _signed(gene["length"], 3),
                "rank": _size(gene["rank"], 3 * typical),
                "shortest": _signed(gene["shortest"], 30 * typical),
                "slack": _size(gene["slack"], 5),
                "lead": 1 + 5 * gene["lead"] ** 2,
                "noise": _size(gene["noise"], 3 * typical),
                "patience": _size(gene["patience"], 30),
            }[name]
            for name in desk.rule.dtype.names
        )
        desk.arrivals[:] = self._arrivals(gene)
        if lane.rules["workers_stay"]:
            draw_crews(shop, lane.random, desk.partners)
        on_measures = weights @ shop.criteria[: lane.objectives]
        self._set_knobs(gene["cap"], on_measures)
        # The dispatcher counts in ticks of one order's delay, so the weights are divided by what such a tick costs.
        per_tick = on_measures[[r.TARDINESS, r.DELIVERY_TIME]].sum() + on_measures[r.LATE_ORDERS] / (5 * typical)
        per_tick += on_measures[[r.MAKESPAN, r.MEAN_FLOW_TIME, r.IDLE_TIME]].sum() / orders
        in_ticks = on_measures / max(per_tick, 1e-3 * on_measures.max() / orders)
        dispatch(shop, genes, lane.board, desk, in_ticks)
        violation = lane.consider(genes)
        if lane.rules["rewards_waiting"] and violation == 0:
            before = lane.board.values[: lane.objectives].copy()
            retime(shop, genes, lane.board, on_measures, lane.latest_end())
            if lane.consider(genes) > 0 or lane.board.values[: lane.objectives] @ weights > before @ weights:
                return violation, before
        return violation, lane.board.values[: lane.objectives].copy()

    def _set_knobs(self, cap_gene: float, on_measures: Vector) -> None:
        lane, knobs = self._lane, self._genes.knobs
        if lane.rules["tracks_peak"]:
            limited = lane.shop.criteria[lane.objectives :, r.PEAK_POWER]
            limit = (lane.shop.limits[limited > 0] / limited[limited > 0]).min(initial=np.inf)
            most = min(limit - lane.shop.slots["idle_power"].sum(), lane.rules["most_power"])
            share = cap_gene * lane.random.random() if on_measures[r.PEAK_POWER] > 0 else 1 + (1 - cap_gene) / 2
            knobs[r.POWER_CAP] = max(most * share, 0)
        if lane.rules["free_batch_price"]:
            price = (on_measures[r.DELIVERY_COST] + 1e-9) / (on_measures[r.DELIVERY_TIME] + 1e-9)
            knobs[r.BATCH_PRICE] = np.clip(price * np.exp(lane.random.normal()), 1e-6, 1e9)

    def _arrivals(self, gene: dict[str, float]) -> Vector:
        """Orders by release, due date and work. Like orders of one customer share their mean, to go in together."""
        orders, work = self._lane.shop.orders, self._work
        if self._lane.rules["tracks_batches"]:
            ranked = orders["customer"][self._by_customer]
            place = np.arange(len(ranked)) - np.searchsorted(ranked, ranked)
            batch = np.cumsum(place % (1 + int(8 * gene["batch"])) == 0) - 1
            work = np.empty_like(work)
            work[self._by_customer] = (np.bincount(batch, self._work[self._by_customer]) / np.bincount(batch))[batch]
            work += 0.05 * self._work
        key = orders["release"] + _size(gene["by_due"], 10) * self._due + _signed(gene["by_work"], 100) * work
        if self._lane.rules["permutation"]:
            pins = self._lane.shop.operations["pinned_start"]
            first_pin = np.minimum.reduceat(np.where(pins == r.NONE, r.NEVER, pins), orders["operations"])
            key = np.where(orders["has_pin"], first_pin, key)
        return np.lexsort((key, ~orders["has_pin"]))  # type: ignore[return-value]
