"""A problem's tables, and the way from an assignment to a chromosome."""

import numpy as np

from shopfront.solvers.basics.memory import collector_paused
from shopfront.solvers.documents.goal import Goal
from shopfront.solvers.shop.decoder.chromosome import BATCH_PRICE, Chromosome, new_chromosome
from shopfront.solvers.shop.decoder.records import NONE, Array
from shopfront.solvers.shop.decoder.tables.build import Tabulation
from shopfront.solvers.shop.model import Assignment, ShopModel


class Tables:
    """Built once per problem, and shared by all threads."""

    def __init__(self, model: ShopModel, goal: Goal) -> None:
        with collector_paused():
            tabulation = Tabulation(model, goal)
        self.shop = tabulation.shop
        self.model = model
        self.goal = goal
        self._batch_price = tabulation.batch_price
        self._pooled_modes = np.append(tabulation.pooled_modes, NONE)
        self._worker_places = tabulation.workers.resource
        self._first_model_mode = model.mode_columns.firsts

    def chromosome(self) -> Chromosome:
        """A fresh one, with the settings that the goal wants."""
        chromosome = new_chromosome(self.shop)
        chromosome.settings[BATCH_PRICE] = self._batch_price
        return chromosome

    def modes_of(self, assignment: Assignment) -> Array:
        """Per operation: an index into `Shop.modes`, or NONE."""
        return self._pooled_modes[np.where(assignment.mode == NONE, NONE, self._first_model_mode + assignment.mode)]

    def workers_of(self, assignment: Assignment) -> Array:
        """Per operation: an index into `Shop.resources`, or NONE."""
        places, pairs = [*self._worker_places, NONE], zip(self.model.operations, assignment.mode.tolist(), strict=True)
        return np.array([places[NONE if mode == NONE else each.modes[mode].worker] for each, mode in pairs], np.int32)

    def chromosome_of(self, assignment: Assignment) -> Chromosome:
        """One for the same schedule, or, where waiting is no use, for one that starts nothing later."""
        chromosome, rules = self.chromosome(), self.shop.rules[0]
        runs = assignment.mode != NONE
        chromosome.choices["mode"][runs] = self.modes_of(assignment)[runs]
        if rules["rewards_waiting"] or rules["fifo"] or not rules["appends"]:
            chromosome.choices["not_before"][runs] = assignment.start[runs]
        starts = (assignment.start * runs).tolist()
        for index, operation in enumerate(self.model.operations):
            for before in operation.after:
                starts[index] = max(starts[index], starts[before])
        keys = np.array(starts)
        if rules["permutation"]:
            orders = self.shop.operations["order"]
            mean_start = np.bincount(orders, keys * runs) / np.maximum(np.bincount(orders, runs), 1)
            keys = np.argsort(np.argsort(mean_start, kind="stable"))[orders]
        chromosome.sequence[:] = assignment.sequence[np.argsort(keys[assignment.sequence], kind="stable")]
        return chromosome

    def completed(self, hint: Assignment) -> Chromosome:
        """One that keeps what a hint has placed. What it has not, and all that comes after that, goes last."""
        chromosome, modes = self.chromosome_of(hint), self.shop.modes
        last = hint.mode == NONE
        for mode in modes[self.modes_of(hint)[~last]] if self.shop.rules["has_skips"][0] else ():
            last[self.shop.links[mode["skips"] : mode["skips_end"]]] = False
        orders = self.shop.operations["order"]
        if self.shop.rules["permutation"][0]:
            last = np.isin(orders, orders[last])
        for index, operation in enumerate(self.model.operations):
            last[index] |= any(last[before] for before in operation.after)
        chromosome.sequence[:] = chromosome.sequence[np.argsort(last[chromosome.sequence], kind="stable")]
        return chromosome
