"""Driving the annealing kernel."""

import os

import numpy as np

from shopfront.solvers.shop.decoder import records as r
from shopfront.solvers.shop.decoder.chromosome import Chromosome
from shopfront.solvers.shop.decoder.records import Shop
from shopfront.solvers.shop.decoder.timing import power_price, retime
from shopfront.solvers.shop.search.annealing import state as s
from shopfront.solvers.shop.search.annealing.metropolis import anneal
from shopfront.solvers.shop.search.annealing.state import new_state
from shopfront.solvers.shop.search.move_selection import MoveSelection
from shopfront.solvers.shop.search.scalariser import Scalariser, adapted_penalty, new_scalariser, score, waiting_charge
from shopfront.solvers.shop.search.thread import SearchThread, Vector

PATIENCE = 4  # chunks that a chain may end on a broken rule before it goes back
LEAST_PENALTY = 1e-3  # low enough for a chain to cross broken rules with ease
CHUNK_WORK = 300_000  # operations placed between two looks at the clock: a few milliseconds


class Annealer:
    """Runs chunks of annealing, and between them adjusts the mix of moves and the charge for broken rules."""

    def __init__(self, thread: SearchThread) -> None:
        self._thread = thread
        self._state = new_state(thread.shop, thread.stream)
        self.temperature = 1e-3
        self._state.cooling["audits"] = bool(os.environ.get("SHOPFRONT_AUDIT_SEARCH"))
        self._mix = MoveSelection(self._state.moves, useful_moves(thread.shop))
        self._penalty = 1.0
        self._waiting_charge = waiting_charge(thread.shop)
        self._strayed: Chromosome | None = None  # one that has come to break a rule
        self._refuge = thread.tables.chromosome()  # its last valid state
        self._astray = 0  # chunks since then

    @property
    def temperature(self) -> float:
        return float(self._state.cooling["temperature"][0])

    @temperature.setter
    def temperature(self, value: float) -> None:
        self._state.cooling["temperature"] = value

    def chunk(
        self,
        chromosome: Chromosome,
        weights: Vector,
        uphill_share: float,
        trials: float,
        caps: Vector | None = None,
        idle_discount: float = 0,
    ) -> int:
        """Anneal the chromosome in place for a few milliseconds. Returns the number of trials."""
        thread, state = self._thread, self._state
        self.temperature = min(max(self.temperature, 1e-9), 10)
        state.cooling["uphill_share"] = uphill_share
        scalariser = new_scalariser(thread.shop, weights, self._penalty, caps)
        scalariser.weights[r.WAITING] = self.temperature * self._waiting_charge
        scalariser.weights[r.IDLE_ENERGY] = -idle_discount * power_price(thread.shop, scalariser.weights)
        trials = int(min(trials + 1, thread.run.evaluations_left()))
        work = CHUNK_WORK + 10 * len(chromosome.sequence)
        state.chromosome.take(chromosome)
        made = anneal(thread.shop, thread.timetable, state, scalariser, thread.archive, trials, work)
        violation = float(state.cooling["violation"][0])
        self._move_on(chromosome, violation)
        thread.run.count(made)
        if state.cooling["mismatches"][0]:
            raise AssertionError("The incremental evaluation of a move differs from a full one.")
        self._penalty = adapted_penalty(self._penalty, violation, LEAST_PENALTY)
        if violation:
            thread.consider(chromosome)
        elif thread.rules["rewards_waiting"]:
            self._retime(chromosome, scalariser)
        self._mix.review()
        return made

    def _move_on(self, chromosome: Chromosome, violation: float) -> None:
        """Crossing broken rules helps a chain, but not every way leads back."""
        if violation and chromosome is not self._strayed and self._thread.consider(chromosome) == 0:
            self._strayed, self._refuge, self._astray = chromosome, chromosome.copy(), 0
        chromosome.take(self._state.chromosome)
        if chromosome is self._strayed:
            self._astray += 1
            if violation and self._astray > PATIENCE:
                chromosome.take(self._refuge)
            if not violation or self._astray > PATIENCE:
                self._strayed = None

    def _retime(self, chromosome: Chromosome, scalariser: Scalariser) -> None:
        thread, timed = self._thread, chromosome.copy()
        thread.consider(timed)
        before = score(scalariser, thread.timetable, 0.0)
        retime(thread.shop, timed, thread.timetable, scalariser.weights, thread.latest_end())
        if thread.consider(timed) == 0 and score(scalariser, thread.timetable, 0.0) < before:
            chromosome.take(timed)


def useful_moves(shop: Shop) -> Vector:
    """1 for each move that can change something in this shop, else 0."""
    rules, operations = shop.rules[0], shop.operations
    free = not rules["permutation"]
    choice = (operations["modes_end"] - operations["modes"]).max() > 1
    families = shop.resources["has_setups"].any() and len(np.unique(operations["family"])) < len(shop.orders)
    routes = len(operations) > len(shop.orders)
    useful = np.zeros(s.MOVES)
    useful[[s.RESEQUENCE, s.EXCHANGE]] = free
    useful[s.CHANGE_MODE] = choice
    useful[s.CHANGE_MODE_AND_PLACE] = choice and free
    useful[[s.JOIN_FAMILY, s.MOVE_BLOCK]] = families and free
    useful[s.SHIFT_ORDER] = routes and free and not families
    useful[s.SHIFT_TO_FAMILY] = routes and families and free
    useful[s.SWAP_ORDERS] = 1
    useful[s.JOIN_BATCH] = rules["tracks_batches"] and len(shop.customers) > 0 and free
    useful[s.REINSERT_ORDER] = not free
    useful[s.CHANGE_WAIT] = rules["rewards_waiting"] or rules["fifo"]
    useful[s.CHANGE_SETTING] = rules["tracks_peak"] or rules["free_batch_price"]
    useful[s.CHANGE_CREW] = rules["workers_stay"] and choice
    on_time = shop.criteria[:, [r.MAKESPAN, r.TARDINESS, r.LATE_ORDERS, r.MEAN_FLOW_TIME, r.DELIVERY_TIME]].any()
    useful[s.PASS_BLOCKER] = free and not rules["fifo"] and on_time
    return useful
