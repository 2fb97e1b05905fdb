"""Driving the annealing kernel."""

import os

import numpy as np

from shopfront.solvers.shop.search import records as r
from shopfront.solvers.shop.search.aim import Aim, impatience, new_aim, score
from shopfront.solvers.shop.search.anneal import anneal
from shopfront.solvers.shop.search.lane import Lane, Vector
from shopfront.solvers.shop.search.move_mix import MoveMix
from shopfront.solvers.shop.search.records import Genes
from shopfront.solvers.shop.search.timing import power_price, retime
from shopfront.solvers.shop.search.walk import new_walk

PATIENCE = 4  # chunks that a walk may end on a broken rule before it goes back
CHUNK_WORK = 300_000  # operations placed between two looks at the clock: a few milliseconds


class Annealer:
    """Runs chunks of annealing, and between them adjusts the mix of moves and the charge for broken rules."""

    def __init__(self, lane: Lane) -> None:
        self._lane = lane
        self._walk = new_walk(lane.shop, lane.dice)
        self.temperature = 1e-3
        self._walk.climate["audits"] = bool(os.environ.get("SHOPFRONT_AUDIT_SEARCH"))
        self._mix = MoveMix(lane.shop, self._walk.moves)
        self._penalty = 1.0
        self._impatience = impatience(lane.shop)
        self._strayed: Genes | None = None  # genes that have come to break a rule
        self._refuge = lane.tables.genes()  # their last valid state
        self._astray = 0  # chunks since then

    @property
    def temperature(self) -> float:
        return float(self._walk.climate["temperature"][0])

    @temperature.setter
    def temperature(self, value: float) -> None:
        self._walk.climate["temperature"] = value

    def chunk(
        self,
        genes: Genes,
        weights: Vector,
        uphill_share: float,
        trials: float,
        caps: Vector | None = None,
        idle_discount: float = 0,
    ) -> int:
        """Anneal the genes in place for a few milliseconds. Returns the number of trials."""
        lane, walk = self._lane, self._walk
        self.temperature = min(max(self.temperature, 1e-9), 10)
        walk.climate["uphill_share"] = uphill_share
        aim = new_aim(lane.shop, weights, self._penalty, caps)
        aim.weights[r.WAITING] = self.temperature * self._impatience
        aim.weights[r.IDLE_ENERGY] = -idle_discount * power_price(lane.shop, aim.weights)
        trials = int(min(trials + 1, lane.run.evaluations_left()))
        work = CHUNK_WORK + 10 * len(genes.sequence)
        walk.genes.take(genes)
        made = anneal(lane.shop, lane.board, walk, aim, lane.elite, trials, work)
        violation = float(walk.climate["violation"][0])
        self._move_on(genes, violation)
        lane.run.count(made)
        if walk.climate["mismatches"][0]:
            raise AssertionError("The incremental evaluation of a move differs from a full one.")
        self._penalty = float(np.clip(self._penalty * (3 if violation else 0.9), 1e-3, 1e4))
        if violation:
            lane.consider(genes)
        elif lane.rules["rewards_waiting"]:
            self._retime(genes, aim)
        self._mix.review()
        return made

    def _move_on(self, genes: Genes, violation: float) -> None:
        """Crossing broken rules helps a walk, but not every way leads back."""
        if violation and genes is not self._strayed and self._lane.consider(genes) == 0:
            self._strayed, self._refuge, self._astray = genes, genes.copy(), 0
        genes.take(self._walk.genes)
        if genes is self._strayed:
            self._astray += 1
            if violation and self._astray > PATIENCE:
                genes.take(self._refuge)
            if not violation or self._astray > PATIENCE:
                self._strayed = None

    def _retime(self, genes: Genes, aim: Aim) -> None:
        lane, timed = self._lane, genes.copy()
        lane.consider(timed)
        before = score(aim, lane.board, 0.0)
        retime(lane.shop, timed, lane.board, aim.weights, lane.latest_end())
        if lane.consider(timed) == 0 and score(aim, lane.board, 0.0) < before:
            genes.take(timed)
