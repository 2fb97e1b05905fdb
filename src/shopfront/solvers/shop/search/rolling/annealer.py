"""Driving the rolling-horizon kernel."""

import os

import numpy as np

from shopfront.solvers.shop.decoder import records as r
from shopfront.solvers.shop.decoder.chromosome import BATCH_PRICE, Chromosome
from shopfront.solvers.shop.decoder.records import NONE
from shopfront.solvers.shop.features import JOB_SHOP, supports
from shopfront.solvers.shop.search.annealing.annealer import useful_moves
from shopfront.solvers.shop.search.annealing.state import CHANGE_SETTING, PASS_BLOCKER
from shopfront.solvers.shop.search.move_selection import MoveSelection
from shopfront.solvers.shop.search.rolling.passes import roll
from shopfront.solvers.shop.search.rolling.state import new_chain
from shopfront.solvers.shop.search.scalariser import adapted_penalty, new_scalariser
from shopfront.solvers.shop.search.thread import SearchThread, Vector

PLAIN_LAYOUT = supports(JOB_SHOP - {"deadlines"}, "setups", "own_setup", "set_up_for")
ROLLING = supports(
    *(PLAIN_LAYOUT.features, "deadlines", "setup_needs_order", "min_lag", "workers"),
    *("breaks", "pauses", "pausable_setups", "switch_off"),
    measures=(
        *("makespan", "mean_flow_time", "tardiness", "delivery_time", "delivery_cost"),
        *("setup_time", "total_workload", "energy", "production_cost", "speed_increase"),
    ),
)
LEAST_PENALTY = 0.01  # on a typical duration past a deadline, in ranges of the front
CHUNK_WORK = 300_000  # operations laid out between two looks at the clock: a few milliseconds


def suits_rolling(thread: SearchThread) -> bool:
    """Each order has to be a chain, and nothing may gain by waiting. A limit on the makespan is in the deadlines."""
    goal, rules = thread.tables.goal, thread.rules
    is_limited = any(set(limit.criterion.terms) != {"makespan"} for limit in goal.limits)
    is_timed = rules["rewards_waiting"] or rules["tracks_change"]
    are_chains = (thread.shop.orders["last"] != NONE).all()
    return bool(ROLLING.covers(thread.model, goal.measures) and are_chains and not is_limited and not is_timed)


class RollingAnnealer:
    """One chain. Between its chunks it adjusts the mix of moves and the charge for missed deadlines."""

    def __init__(self, thread: SearchThread) -> None:
        self._thread, self._chain = thread, new_chain(thread.shop, thread.stream)
        useful = useful_moves(thread.shop)
        useful[[PASS_BLOCKER, CHANGE_SETTING]] = 0
        self._mix = MoveSelection(self._chain.moves, useful)
        self._penalty = 1.0
        self._chain.control["audits"] = bool(os.environ.get("SHOPFRONT_AUDIT_SEARCH"))
        self._chain.control["plain"] = PLAIN_LAYOUT.covers(thread.model) and not thread.tables.goal.limits

    @property
    def values(self) -> Vector:
        """The objectives at the end of the last pass."""
        return np.asarray(self._chain.timetable.values[: self._thread.objectives])

    def start_from(self, chromosome: Chromosome) -> None:
        self._chain.chromosome.take(chromosome)
        self._chain.control["position"], self._chain.control["delay_weight"] = NONE, 0

    def chunk(self, weights: Vector, heat: float, trials: float) -> int:
        """Anneal for a few milliseconds. `heat` is in typical durations of a machine's time. Returns the trials."""
        thread, chain = self._thread, self._chain
        on_measures = new_scalariser(thread.shop, weights, 0.0).weights
        on_measures[r.VIOLATION] = self._penalty / thread.rules["typical_duration"]
        if thread.rules["free_batch_price"]:
            price = (on_measures[r.DELIVERY_COST] + 1e-300) / (on_measures[r.DELIVERY_TIME] + 1e-300)
            chain.chromosome.settings[BATCH_PRICE] = chain.accepted.settings[BATCH_PRICE] = min(max(price, 1e-6), 1e9)
        chain.control["heat"] = heat
        trials = int(min(trials + 1, thread.run.evaluations_left()))
        made = roll(thread.shop, chain, on_measures, thread.archive, trials, CHUNK_WORK)
        thread.run.count(made)
        if chain.control["mismatches"][0]:
            raise AssertionError("The estimate of a move that reaches the end differs from a full evaluation.")
        self._penalty = adapted_penalty(self._penalty, float(chain.control["violation"][0]), LEAST_PENALTY)
        self._mix.review()
        return made
