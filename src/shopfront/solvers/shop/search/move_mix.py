"""Sharing a walk's work out among the moves, by what each has gained."""

import numpy as np

from shopfront.solvers.shop.search import walk as w
from shopfront.solvers.shop.search.lane import Vector
from shopfront.solvers.shop.search.records import Array, Shop

LEAST_MOVE_SHARE = 0.25  # of an even share of the work, for a move that has stopped paying
REFIT_BONUS = 3  # where work waits, a refit opens regions that the small moves then get the credit for
CHUNKS_PER_REVIEW = 3


class MoveMix:
    def __init__(self, shop: Shop, moves: Array) -> None:
        self._moves = moves
        self._useful = _useful_moves(shop)
        self._worth = self._useful.copy()
        self._worth[w.REFIT_ORDER :] *= REFIT_BONUS if shop.rules["rewards_waiting"][0] else 1
        self._chunks = 0
        self._set_odds(self._useful)

    def review(self) -> None:
        """Call it after each chunk."""
        self._chunks += 1
        if self._chunks % CHUNKS_PER_REVIEW:
            return
        moves, useful = self._moves, self._useful
        work = moves["work"] + 1
        pay = self._worth * np.sqrt(moves["gain"] / work)
        wanted = (1 - LEAST_MOVE_SHARE) * pay / max(pay.sum(), 1e-300) + LEAST_MOVE_SHARE * useful / useful.sum()
        self._set_odds(np.maximum(self._odds * np.clip(wanted / (work / work.sum()), 0.5, 2) ** 0.5, 1e-4 * useful))
        moves["work"] *= 0.5
        moves["gain"] *= 0.5

    def _set_odds(self, odds: Vector) -> None:
        self._odds = odds / odds.sum()
        self._moves["odds"] = np.cumsum(self._odds)
        self._moves["odds"][np.flatnonzero(odds)[-1] :] = 1


def _useful_moves(shop: Shop) -> Vector:
    """1 for each move that can change something in this shop, else 0."""
    rules, operations = shop.rules[0], shop.operations
    free = not rules["permutation"]
    choice = (operations["modes_end"] - operations["modes"]).max() > 1
    families = shop.slots["has_setups"].any() and len(np.unique(operations["family"])) < len(shop.orders)
    routes = len(operations) > len(shop.orders)
    useful = np.zeros(w.MOVES)
    useful[[w.RESEQUENCE, w.EXCHANGE]] = free
    useful[w.CHANGE_MODE] = choice
    useful[w.CHANGE_MODE_AND_PLACE] = choice and free
    useful[[w.JOIN_FAMILY, w.MOVE_BLOCK]] = families and free
    useful[w.SHIFT_ORDER] = routes and free and not families
    useful[w.SHIFT_TO_FAMILY] = routes and families and free
    useful[w.SWAP_ORDERS] = 1
    useful[w.JOIN_BATCH] = rules["tracks_batches"] and len(shop.customers) > 0 and free
    useful[w.REINSERT_ORDER] = not free
    useful[w.CHANGE_HOLD] = rules["rewards_waiting"] or rules["fifo"]
    useful[w.TURN_KNOB] = rules["tracks_peak"] or rules["free_batch_price"]
    useful[w.CHANGE_CREW] = rules["workers_stay"] and choice
    useful[w.REFIT_ORDER] = free and not rules["fifo"]
    useful[w.REFIT_ORDERS] = useful[w.REFIT_ORDER] and not rules["plain"]
    return useful
