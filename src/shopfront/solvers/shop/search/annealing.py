"""Driving the annealing kernel."""

import os

import numpy as np

from shopfront.solvers.shop.search import anneal as a
from shopfront.solvers.shop.search.aim import Aim, new_aim, score
from shopfront.solvers.shop.search.lane import Lane, Vector
from shopfront.solvers.shop.search.records import Genes, Shop
from shopfront.solvers.shop.search.timing import retime

CHUNK_WORK = 300_000  # operations placed between two looks at the clock: a few milliseconds
LEAST_MOVE_SHARE = 0.25  # of an even share of the work, for a move that has stopped paying


def useful_moves(shop: Shop) -> Vector:
    """1 for each move that can change something in this shop, else 0."""
    rules, operations = shop.rules[0], shop.operations
    free = not rules["permutation"]
    choice = (operations["modes_end"] - operations["modes"]).max() > 1
    families = shop.slots["has_setups"].any() and len(np.unique(operations["family"])) < len(shop.orders)
    routes = len(operations) > len(shop.orders)
    useful = np.zeros(a.MOVES)
    useful[[a.RESEQUENCE, a.EXCHANGE]] = free
    useful[a.CHANGE_MODE] = choice
    useful[a.CHANGE_MODE_AND_PLACE] = choice and free
    useful[[a.JOIN_FAMILY, a.MOVE_BLOCK]] = families and free
    useful[a.SHIFT_ORDER] = routes and free and not families
    useful[a.SHIFT_TO_FAMILY] = routes and families and free
    useful[a.SWAP_ORDERS] = 1
    useful[a.JOIN_BATCH] = rules["tracks_batches"] and len(shop.customers) > 0 and free
    useful[a.REINSERT_ORDER] = not free
    useful[a.CHANGE_HOLD] = rules["rewards_waiting"] or rules["fifo"]
    useful[a.TURN_KNOB] = rules["tracks_peak"] or rules["free_batch_price"]
    useful[a.CHANGE_CREW] = rules["workers_stay"] and choice
    return useful


class Annealer:
    """Runs chunks of annealing, and between them shares the work out among the moves by what each has gained."""

    def __init__(self, lane: Lane) -> None:
        self._lane = lane
        self._walk = a.new_walk(lane.shop, lane.dice)
        self.temperature = 1e-3
        self._walk.climate["audits"] = bool(os.environ.get("SHOPFRONT_AUDIT_SEARCH"))
        self._useful = useful_moves(lane.shop)
        self._odds = self._useful / self._useful.sum()
        self._penalty = 1.0
        self._since_review = 0

    @property
    def temperature(self) -> float:
        return float(self._walk.climate["temperature"][0])

    @temperature.setter
    def temperature(self, value: float) -> None:
        self._walk.climate["temperature"] = value

    def chunk(
        self, genes: Genes, weights: Vector, uphill_share: float, trials: float, caps: Vector | None = None
    ) -> int:
        """Anneal the genes in place for a few milliseconds. Returns the number of trials."""
        lane, walk = self._lane, self._walk
        aim = new_aim(lane.shop, weights, self._penalty, caps)
        walk.moves["odds"] = np.cumsum(self._odds)
        walk.moves["odds"][np.flatnonzero(self._odds)[-1] :] = 1
        walk.climate["uphill_share"] = uphill_share
        self.temperature = min(max(self.temperature, 1e-9), 10)
        trials = int(min(trials + 1, lane.run.evaluations_left()))
        work = CHUNK_WORK + 10 * len(genes.sequence)
        walk.genes.take(genes)
        made = a.anneal(lane.shop, lane.board, walk, aim, lane.elite, trials, work)
        genes.take(walk.genes)
        lane.run.count(made)
        if walk.climate["mismatches"][0]:
            raise AssertionError("The incremental evaluation of a move differs from a full one.")
        violation = float(walk.climate["violation"][0])
        self._penalty = float(np.clip(self._penalty * (1.5 if violation else 0.9), 1e-3, 1e4))
        if violation:
            lane.consider(genes)
        elif lane.rules["rewards_waiting"]:
            self._retime(genes, aim)
        self._since_review += made
        if self._since_review > 20_000:
            self._review_moves()
        return made

    def _retime(self, genes: Genes, aim: Aim) -> None:
        lane, timed = self._lane, genes.copy()
        lane.consider(timed)
        before = score(aim, lane.board, 0.0)
        retime(lane.shop, timed, lane.board, aim.weights, lane.latest_end())
        if lane.consider(timed) == 0 and score(aim, lane.board, 0.0) < before:
            genes.take(timed)

    def _review_moves(self) -> None:
        moves, useful = self._walk.moves, self._useful
        work = moves["work"] + 1
        pay = useful * np.sqrt(moves["gain"] / work)
        wanted = (1 - LEAST_MOVE_SHARE) * pay / max(pay.sum(), 1e-300) + LEAST_MOVE_SHARE * useful / useful.sum()
        odds = self._odds * np.clip(wanted / (work / work.sum()), 0.5, 2) ** 0.5
        odds = np.maximum(odds, 1e-4 * useful)
        self._odds = odds / odds.sum()
        moves["work"] *= 0.5
        moves["gain"] *= 0.5
        self._since_review = 0
